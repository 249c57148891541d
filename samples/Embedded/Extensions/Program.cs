// Adds a method, a stepper, a linear solver and a way to fit, and checks each against a formula.
using Extensions;
using RbfGen;

NodeSet nodes = Domain.Box([-1, -1], [1, 1]).Named("wall").Fill(0.1);
ExactSolution front = new Front();

// Burgers' equation is nonlinear, and is solved in time by the new method and the new stepper.
Method legendre = Method.Collocation("Legendre polynomials", _ => new LegendreSpace(degree: 14));
Problem burgers = new Problem(nodes)
    .Interior(Op.Dt + Op.Product(Op.Identity, Op.D(1, 0)) - 0.5 * Op.Laplacian)
    .Boundary("wall", Op.Identity)
    .Manufactured(front);
Check("the method", burgers.Evolve(legendre, end: 0.5).Final.LargestError(front), 1e-5);
Check(
    "the stepper",
    burgers.Evolve(Method.RbfFd(), end: 0.5, new AlexanderStepper(0.02)).Final.LargestError(front),
    1e-4
);
Check("both", burgers.Evolve(legendre, end: 0.5, new AlexanderStepper(0.02)).Final.LargestError(front), 1e-4);

var options = new SolveOptions { Solver = LinearSolver.Custom("Gauss-Seidel", matrix => new GaussSeidel(matrix)) };
Solution steady = new Problem(nodes)
    .Interior(Op.Laplacian)
    .Boundary("wall", Op.Identity)
    .Manufactured(front)
    .Solve(Method.RbfFd(), options);
Check(
    steady.Report.Solver,
    steady.Report.Solver == "GMRES with Gauss-Seidel" ? steady.LargestError(front) : double.NaN,
    1e-4
);

var custom = new IteratedQuasiInterpolation(rounds: 2000);
string path = Path.GetTempFileName();
Interpolant
    .Fit(nodes.Points, front.Evaluate(nodes.Points), new Gaussian(4), options: new() { Custom = custom })
    .Save(path);
PointSet targets = PointSet.Halton(50, 2);
Check(
    "the saved fit",
    custom.Load(path).Evaluate(targets).Zip(front.Evaluate(targets), (found, wanted) => Math.Abs(found - wanted)).Max(),
    1e-2
);
File.Delete(path);

static void Check(string what, double error, double limit)
{
    Console.WriteLine($"{what}: error {error:0.0e+0}");
    if (!(error < limit))
    {
        Environment.ExitCode = 1;
    }
}

/// <summary>A travelling wave, which solves Burgers' equation with the viscosity 1/2.</summary>
[ExactSolution]
internal readonly partial record struct Front
{
    double Value(Point p) => 1 - Math.Tanh(p.X - p.Time);
}
