#include "testbench/support/program.hpp"

#include <cstdio>
#include <fstream>
#include <iostream>
#include <sstream>

#include <nlohmann/json.hpp>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <switchbench/testbench/command_line.hpp>

namespace switchbench::test {
namespace {

[[noreturn]] void become_program(const Words& arguments, const Launch& launch, const Scratch& scratch) {
  if (std::freopen(scratch.path("out").c_str(), "w", stdout) == nullptr) _exit(127);
  if (std::freopen(scratch.path("err").c_str(), "w", stderr) == nullptr) _exit(127);
  std::vector<const char*> argv = {"switchbench"};
  for (const std::string& argument : arguments) argv.push_back(argument.c_str());
  const std::vector<testbench::FabricKind> none;
  const int status = testbench::run_command_line(static_cast<int>(argv.size()), argv.data(),
                                                 launch.own_kinds != nullptr ? *launch.own_kinds : none);
  std::cout.flush();
  std::fflush(nullptr);
  _exit(status);
}

std::string about(int port) { return port < 0 ? "" : "/ports/" + std::to_string(port); }

}  // namespace

Outcome run_program(const Words& arguments, const Launch& launch) {
  const Scratch scratch;
  std::fflush(nullptr);
  const pid_t child = fork();
  if (child < 0) throw std::runtime_error("cannot fork");
  if (child == 0) become_program(arguments, launch, scratch);
  if (launch.while_running) launch.while_running(child);
  int status = 0;
  rusage usage{};
  wait4(child, &status, 0, &usage);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), scratch.read("out"),
          scratch.read("err"), usage.ru_maxrss};
}

struct Report::Document {
  nlohmann::json json;

  [[nodiscard]] const nlohmann::json& at(const std::string& pointer) const {
    return json.at(nlohmann::json::json_pointer(pointer));
  }
};

Report::Report(Outcome run) : outcome(std::move(run)) {
  document_ = std::make_shared<Document>(Document{nlohmann::json::parse(outcome.out, nullptr, false)});
  if (document_->json.is_discarded()) {
    throw std::runtime_error("exit " + std::to_string(outcome.status) + " without JSON: " + outcome.err);
  }
}

bool Report::has(const std::string& pointer) const {
  return document_->json.contains(nlohmann::json::json_pointer(pointer));
}

double Report::number(const std::string& pointer) const { return document_->at(pointer).get<double>(); }

std::string Report::text(const std::string& pointer) const {
  const nlohmann::json& value = document_->at(pointer);
  return value.is_string() ? value.get<std::string>() : value.dump();
}

double Report::measured(const std::string& metric, int port) const {
  return number(about(port) + "/measured/" + metric + "/value");
}

double Report::half_width(const std::string& metric, int port) const {
  return number(about(port) + "/measured/" + metric + "/half_width");
}

double Report::predicted(const std::string& metric, const std::string& model, int port) const {
  return number(about(port) + "/predicted/" + metric + "/" + model);
}

std::string Report::check(const std::string& name) const {
  for (const nlohmann::json& check : document_->at("/checks")) {
    if (check.at("name") == name)
      return check.at("verdict").get<std::string>() + ": " + check.at("detail").get<std::string>();
  }
  return "";
}

Report report_of(const std::string& command, const std::string& scenario, const Words& settings,
                 const Launch& launch) {
  Words arguments = {command, scenario, "--json", "-"};
  if (command == "run" || command == "predict") arguments.emplace_back("--all");
  for (const std::string& setting : settings) arguments.insert(arguments.end(), {"--set", setting});
  return Report(run_program(arguments, launch));
}

Report simulate(const Words& settings, const Launch& launch) {
  return report_of("run", "/dev/null", settings, launch);
}

Report predict(const Words& settings) { return report_of("predict", "/dev/null", settings); }

Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Scratch::Scratch() {
  std::string pattern = std::filesystem::temp_directory_path() / "switchbench-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make a scratch folder");
  folder_ = pattern;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string Scratch::write(const std::string& name, const std::string& text) const {
  std::ofstream(path(name), std::ios::binary) << text;
  return path(name);
}

std::string Scratch::read(const std::string& name) const {
  std::ostringstream text;
  text << std::ifstream(path(name), std::ios::binary).rdbuf();
  return text.str();
}

}  // namespace switchbench::test
