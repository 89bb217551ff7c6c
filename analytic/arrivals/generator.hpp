#pragma once

#include <string_view>
#include <vector>

#include "core/matrix.hpp"

namespace switchbench::analytic {

/// Throws std::invalid_argument unless `rows` is a finite square matrix of the given size.
void validate_square(const std::vector<Vector>& rows, std::size_t size, std::string_view name);

/// Throws std::invalid_argument unless the square matrix is the generator of an irreducible chain.
void validate_generator(const Matrix& generator, std::string_view name);

/// The same rates off the diagonal, and a diagonal that makes each row sum to zero.
[[nodiscard]] Matrix as_generator(Matrix rates);

}  // namespace switchbench::analytic
