#pragma once

#include <string>
#include <string_view>

namespace switchbench::testbench {

/// Corrects what TOML forbids but can mean only one thing: True and FALSE, curly quotes, a no-break space
/// outside quotes, and a code page's letters in a comment. Lines keep their numbers. Throws InputError, with
/// `name`, for a file too large or deep to parse quickly.
[[nodiscard]] std::string as_strict_toml(std::string_view text, const std::string& name);

/// The key on the line `number` of `text`, and the form that it should have. `cause` is the parser's.
[[nodiscard]] std::string explain_syntax(std::string_view text, std::size_t number, std::string_view cause);

}  // namespace switchbench::testbench
