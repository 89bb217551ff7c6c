// .ci/checks/browser puts this at the top of a report. It works the page's controls, then replaces the page with
// lines that start with "found ", in a script element so that they are not escaped.
{
  const problems = [];
  const found = [];
  addEventListener("error", (event) => problems.push(`error: ${event.message ?? event.target.outerHTML}`), true);
  addEventListener("unhandledrejection", (event) => problems.push(`error: ${event.reason}`));
  addEventListener("securitypolicyviolation", (event) => problems.push(`request: ${event.blockedURI}`));
  console.error = console.warn = (message) => problems.push(`console: ${message}`);
  const settle = () => new Promise((resolve) => setTimeout(resolve));

  // Axes and grid are grey, so coloured pixels are data.
  const isDrawn = (canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let coloured = 0;
    for (let at = 0; at < data.length; at += 4) coloured += data[at + 3] > 128 && Math.abs(data[at] - data[at + 2]) > 60;
    return coloured > 20;
  };

  const describeChart = (canvas) => {
    const title = canvas.getAttribute("aria-label");
    const chart = Chart.getChart(canvas);
    if (!chart || !isDrawn(canvas)) return problems.push(`blank: ${title}`);
    const { datasets } = chart.data;
    const traits = [chart.scales.y.type,
                    datasets.some(({ data }) => data.some((point) => point.high > point.low)) && "intervals",
                    datasets.some(({ label }) => !label.endsWith("simulated")) && "theory"];
    return found.push(`chart: ${title}: ${traits.filter(Boolean).join(", ")}`);
  };

  addEventListener("load", async () => {
    await settle();
    found.push(`heading: ${document.querySelector("h1")?.textContent}`);
    for (const title of document.querySelectorAll("h3")) found.push(`card: ${title.textContent}`);
    document.querySelectorAll("canvas[role=img]").forEach(describeChart);
    if (document.querySelector("#injected")) problems.push("markup: text became an element");
    [...document.querySelectorAll("tr[tabindex]")].at(-1)?.click();
    for (const select of [...document.querySelectorAll("select")].reverse()) {
      select.selectedIndex = select.length - 1;
      select.dispatchEvent(new Event("change"));
      await settle();
    }
    for (const { name } of performance.getEntriesByType("resource")) problems.push(`request: ${name}`);
    const lines = [...found, ...problems.map((problem) => `problem: ${problem}`), `problems: ${problems.length}`];
    const output = Object.assign(document.createElement("script"), { type: "text/plain" });
    output.textContent = `\n${lines.map((line) => `found ${line}\n`).join("")}`;
    document.documentElement.replaceChildren(output);
  });
}
