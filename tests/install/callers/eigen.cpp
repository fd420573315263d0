// Solves a Poisson problem with Eigen's Cholesky factorisation, ordered by METIS_NodeND.

#include <iostream> // Eigen's METIS module uses it without including it

#include <Eigen/MetisSupport>
#include <Eigen/Sparse>
#include <vector>

using Matrix = Eigen::SparseMatrix<double>;

int main() {
  const int side = 80, n = side * side;
  std::vector<Eigen::Triplet<double>> entries;
  for (int v = 0; v < n; v++) {
    entries.emplace_back(v, v, 4.0);
    for (int other : {v % side > 0 ? v - 1 : -1, v - side}) {
      if (other >= 0) {
        entries.emplace_back(v, other, -1.0);
        entries.emplace_back(other, v, -1.0);
      }
    }
  }
  Matrix matrix(n, n);
  matrix.setFromTriplets(entries.begin(), entries.end());

  Eigen::SimplicialLLT<Matrix, Eigen::Lower, Eigen::MetisOrdering<int>> solver(matrix);
  const Eigen::VectorXd load = Eigen::VectorXd::Ones(n), solution = solver.solve(load);
  const double residual = (matrix * solution - load).norm() / load.norm();
  const long nonzeros = solver.matrixL().nestedExpression().nonZeros();
  std::cout << "residual " << residual << ", " << nonzeros << " non-zeros\n";
  // In its natural order the factor fills a band as wide as the side.
  return residual < 1e-9 && nonzeros < n * side / 3 ? 0 : 1;
}
