// The page's data is one of:
//   {run: {toml, result}}, where `result` is what --json writes;
//   {study: {title, summary, command, sweeps: [{title, keys, figures, points}]}}, where a point is
//   {values, verdict, note} and, if it has them, toml and result.

Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
Chart.defaults.color = "#5d6878";

const data = JSON.parse(document.getElementById("data").textContent);
refill(document.querySelector("main"), data.run ? runPage(data.run) : studyPage(data.study));
document.title = `${document.querySelector("h1").textContent} - switchbench`;
