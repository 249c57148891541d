using System.Diagnostics;
using Kernels;
using RbfGen;

if (args is ["--time"])
{
    // W1 of docs/performance.md: the geometric mean of the best times, in seconds.
    Workers.Count = 1;
    (PointSet centres, PointSet targets) = (PointSet.Halton(10_000, 3), PointSet.Halton(10_000, 3, start: 10_001));
    double[] weights = centres.Map(p => Math.Sin(9 * p.X));
    (IKernel Kernel, Op Op)[] cases =
    [
        (new Gaussian(3), Op.Identity),
        (new Multiquadric(3), Op.Identity),
        (new ThinPlate(), Op.Identity),
        (new Cubic(), Op.Identity),
        (new Wendland(1), Op.Identity),
        (new Multiquadric(3), Op.Laplacian),
    ];
    Console.WriteLine(
        Math.Exp(
            cases.Average(each =>
                Enumerable
                    .Range(0, 9)
                    .Min(_ =>
                    {
                        long start = Stopwatch.GetTimestamp();
                        each.Kernel.Sum(each.Op, targets, centres, weights);
                        return Math.Log(Stopwatch.GetElapsedTime(start).TotalSeconds);
                    })
            )
        )
    );
    return 0;
}

(PointSet origin, PointSet places) = (
    PointSet.FromRows([
        [0, 0],
    ]),
    PointSet.FromRows([
        [0, 0],
        [0.3, -0.4],
    ])
);
double[] Of(IKernel kernel, Op op) => kernel.Sum(op, places, origin, [1]);

PointSet points = PointSet.Halton(400, 2),
    probe = PointSet.FromRows([
        [0.3, 0.6],
    ]);
string path = Path.GetTempFileName();
Interpolant.Fit(points, points.Map(p => Math.Sin(4 * p.X) * p.Y), new Cauchy(2)).Save(path);
Interpolant loaded = Interpolant.Load(path);
File.Delete(path);

Domain plate = Domain.Box([0, 0], [1, 1]).Named("wall") - Domain.Ball([0.5, 0.5], 0.2).Named("hole");
Solution u = new Problem(plate.Fill(0.05))
    .Interior(Op.Laplacian, 4)
    .Boundary(["wall", "hole"], Op.Identity, p => p.X * p.X + p.Y * p.Y)
    .Solve(Method.RbfFd());

// The values of sin(3r) / 3r and its derivatives are mpmath's.
(string Name, double[] Found, double[] Expected, double Tolerance)[] checks =
[
    ("this assembly's kernel", Of(new Sinc(3), Op.Identity), [1, 0.6649966577360362], 1e-13),
    ("its slope", Of(new Sinc(3), Op.D(0, 1)), [0, 0.9508151297093335], 1e-13),
    ("its mixed derivative", Of(new Sinc(3), Op.D(1, 1)), [0, -0.5501489055339235], 1e-13),
    ("its Laplacian", Of(new Sinc(3), Op.Laplacian), [-6, -3.607932095350993], 1e-13),
    ("a solution for the other assembly's kernel", Of(new CauchyPoisson(2), Op.Laplacian), [1, 0.5], 1e-12),
    ("a saved fit", loaded.Evaluate(probe), [Math.Sin(1.2) * 0.6], 1e-5),
    ("Poisson's equation", u.Evaluate(probe), [0.45], 1e-9),
];
bool passes = true;
foreach ((string name, double[] found, double[] expected, double tolerance) in checks)
{
    double error = found.Zip(expected, (a, b) => Math.Abs(a - b)).Aggregate(Math.Max);
    Console.WriteLine($"{name}: error {error:0.0e+0}");
    passes &= error <= tolerance;
}

return passes ? 0 : 1;

[RadialKernel]
internal readonly partial record struct Sinc(double K)
{
    double Phi(double r) => Math.Sin(K * r) / (K * r);
}

[ParticularSolution<Cauchy>(Equation.Poisson, Dimension = 2)]
internal readonly partial record struct CauchyPoisson(double Epsilon);
