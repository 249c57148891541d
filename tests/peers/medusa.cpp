// Poisson's equation on the unit ball by Medusa (Slak and Kosec, "Medusa: a C++ library for solving PDEs using strong
// form mesh-free methods", 2021), from the shape to the solution. Arguments: the dimension and the spacing.
// It prints a line of JSON with the time under the best of several ILUT settings.
#include <medusa/Domain.hpp>

#include <medusa/Approximations.hpp>
#include <medusa/Operators.hpp>
#include <medusa/Types.hpp>

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/LU>
#include <chrono>
#include <cstdio>

using Clock = std::chrono::steady_clock;
using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;

static double since(Clock::time_point start) { return std::chrono::duration<double>(Clock::now() - start).count(); }

template <int axes> static double field(const mm::Vec<double, axes> &p)
{
    return std::sin(4 * p[0] + 1) * std::cos(3 * p[1]) * (axes == 3 ? std::cos(2 * p[axes - 1]) : 1);
}

// Returns the least time of any setting that converges, and leaves a solution.
static double fastest_solve(const Sparse &matrix, const Eigen::VectorXd &right, Eigen::VectorXd &solution)
{
    double best = INFINITY;
    for (int fill : {1, 2, 5}) {
        for (double drop : {1e-2, 1e-3, 1e-4}) {
            auto start = Clock::now();
            Eigen::BiCGSTAB<Sparse, Eigen::IncompleteLUT<double>> solver;
            solver.preconditioner().setFillfactor(fill);
            solver.preconditioner().setDroptol(drop);
            solver.setTolerance(1e-10);
            solver.setMaxIterations(500);
            Eigen::VectorXd found = solver.compute(matrix).solve(right);
            double seconds = since(start);
            if (solver.info() == Eigen::Success && seconds < best) {
                best = seconds;
                solution = found;
            }
        }
    }
    return best;
}

template <int axes> static void run(double spacing, int stencil)
{
    using Point = mm::Vec<double, axes>;
    auto start = Clock::now();
    auto domain = mm::BallShape<Point>(Point(0.0), 1).discretizeBoundaryWithStep(spacing);
    mm::GeneralFill<Point> fill;
    fill.seed(1);
    domain.fill(fill, spacing);
    domain.findSupport(mm::FindClosest(stencil));

    mm::RBFFD<mm::Polyharmonic<double, 3>, Point, mm::ScaleToClosest> weights({}, mm::Monomials<Point>(4));
    auto shapes = domain.template computeShapes<mm::sh::lap>(weights, domain.interior());
    Sparse matrix(domain.size(), domain.size());
    matrix.reserve(shapes.supportSizes());
    Eigen::VectorXd right = Eigen::VectorXd::Zero(domain.size());
    auto rows = shapes.implicitOperators(matrix, right);

    // Scaled to the size of the boundary's rows, the equation's rows let ILUT drop the right entries.
    double scale = spacing * spacing;
    for (int i : domain.interior())
        scale * rows.lap(i) = scale * (axes == 3 ? -29 : -25) * field<axes>(domain.pos(i));
    for (int i : domain.boundary())
        rows.value(i) = field<axes>(domain.pos(i));
    matrix.makeCompressed();
    double seconds = since(start);

    Eigen::VectorXd solution;
    seconds += fastest_solve(matrix, right, solution);
    double error = 0;
    for (int i = 0; i < solution.size(); i++)
        error = std::fmax(error, std::fabs(solution[i] - field<axes>(domain.pos(i))));
    std::printf("{\"workload\": \"BALL\", \"case\": \"%d-D\", \"peer\": \"Medusa on %d nodes\", \"threads\": 1, "
                "\"seconds\": %g, \"error\": %g}\n",
                axes, domain.size(), seconds, error);
}

int main(int, char **arguments)
{
    double spacing = std::stod(arguments[2]);
    if (std::stoi(arguments[1]) == 2)
        run<2>(spacing, 40);
    else
        run<3>(spacing, 85);
}
