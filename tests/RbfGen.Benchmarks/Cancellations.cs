using System.Diagnostics;

namespace RbfGen.Benchmarks;

/// <summary>Cancels each kind of long work at several moments, and prints the longest wait for its answer.</summary>
internal static class Cancellations
{
    private static readonly double[] Moments = [0.05, 0.4, 1.5, 4];

    public static void All(Bench bench)
    {
        (PointSet many, PointSet some, PointSet few) = (
            PointSet.Halton(1_000_000, 3),
            PointSet.Halton(15_000, 3),
            PointSet.Halton(3000, 2)
        );
        (double[] manyValues, double[] someValues, double[] fewValues) = (
            many.Map(Workloads.Field),
            some.Map(Workloads.Field),
            few.Map(Workloads.Field)
        );
        (Domain ball, Domain square) = (
            Domain.Ball([0, 0, 0], 1).Named("wall"),
            Domain.Box([0, 0], [1, 1]).Named("wall")
        );
        static Problem Poisson(NodeSet nodes, Op? op = null) =>
            new Problem(nodes).Interior(op ?? -Op.Laplacian, 1).Boundary("wall", Op.Identity);
        (NodeSet solid, NodeSet fine, NodeSet coarse) = (ball.Fill(0.022), square.Fill(0.002), square.Fill(0.012));
        Interpolant fit = Interpolant.Fit(some.Subset(Enumerable.Range(0, 6000)), someValues[..6000]);
        Action<CancellationToken> Fit(PointSet points, double[] values, FitOptions options, IKernel? kernel = null) =>
            token => Interpolant.Fit(points, values, kernel, options: options with { Cancellation = token });
        Action<CancellationToken> Solve(NodeSet nodes, Method method, LinearSolver? solver = null) =>
            token => Poisson(nodes).Solve(method, new() { Solver = solver, Cancellation = token });
        (string, Action<CancellationToken>)[] works =
        [
            ("a direct sum", token =>
                new Cubic().Sum(
                    Op.Identity,
                    many,
                    many,
                    manyValues,
                    options: new() { Method = SumMethod.Direct },
                    cancellation: token
                )
            ),
            ("a fast sum", token =>
                new Cubic().Sum(
                    Op.Identity,
                    many,
                    many,
                    manyValues,
                    options: new() { Method = SumMethod.Fast },
                    cancellation: token
                )
            ),
            ("a dense fit", Fit(some, someValues, new())),
            ("a double-double fit", Fit(few, fewValues, new() { Precision = Precision.DoubleDouble })),
            (
                "a choice of epsilon and smoothing",
                Fit(few, fewValues, new() { AutoEpsilon = true, AutoSmoothing = true }, new Matern(1, 1.5))
            ),
            ("an iterative fit", Fit(many, manyValues, new())),
            ("a sparse fit", Fit(many, manyValues, new() { Method = FitMethod.Sparse }, new Wendland(50))),
            ("a partition of unity", Fit(many, manyValues, new() { Method = FitMethod.PartitionOfUnity })),
            ("least squares", Fit(some, someValues, new() { Centres = PointSet.Sobol(3000, 3) })),
            ("cross-validation", token => fit.CrossValidate(cancellation: token)),
            ("the power function", token => fit.PowerFunction(many, cancellation: token)),
            ("compression", token => fit.Compress(1e-7, cancellation: token)),
            ("an isosurface", token => Isosurface.Of(fit, 0.002, cancellation: token)),
            ("a design", token => Design.Of(few, new Matern(3, 1.5), 200, cancellation: token)),
            ("filling", token => ball.Fill(0.012, new() { Cancellation = token })),
            ("filling in tiles", token =>
                ball.Fill(0.012, new() { Generator = NodeGenerator.Tiles, Cancellation = token })
            ),
            ("RBF-FD with multigrid", Solve(solid, Method.RbfFd())),
            ("RBF-FD with LU", Solve(fine, Method.RbfFd(), LinearSolver.Direct)),
            ("Kansa's method", Solve(coarse, Method.Kansa(new Quintic()))),
            ("Schwarz's method", Solve(coarse, Method.Schwarz(Method.Kansa(new Quintic()), [2, 2]))),
            ("fundamental solutions", Solve(coarse, Method.FundamentalSolutions())),
            ("splines", Solve(coarse, Method.Splines(6, options: new() { Splits = [24, 24] }))),
            ("boundary particles", Solve(coarse, Method.BoundaryParticles(10, 20))),
            ("a lattice", Solve(coarse, Method.Lattice(0.002, Method.FundamentalSolutions()))),
            ("time steps", token =>
                Poisson(fine, Op.Dt - Op.Laplacian).Evolve(Method.RbfFd(2), 1, options: new() { Cancellation = token })
            ),
            ("the matrix exponential", token =>
                Poisson(square.Fill(0.022), Op.Dt - Op.Laplacian)
                    .Evolve(Method.RbfFd(2), 1, Stepper.Exponential(0.1), options: new() { Cancellation = token })
            ),
            ("modes", token =>
                new Problem(coarse)
                    .Interior(-Op.Laplacian)
                    .Boundary("wall", Op.Identity)
                    .Modes(Method.RbfFd(), 150, options: new() { Cancellation = token })
            ),
            ("refinement", token =>
                Refinement.Solve(square, nodes => Poisson(nodes), 1e-12, options: new() { Cancellation = token })
            ),
        ];
        foreach ((string name, Action<CancellationToken> work) in works)
        {
            double?[] waits = [.. Moments.Select(moment => Wait(work, moment)).TakeWhile(wait => wait is not null)];
            Console.WriteLine(
                $"| CANCEL | {name} | {Workers.Count} | {waits.Max():0.00} | | {string.Join(", ", Moments.Zip(waits, (moment, wait) => $"{wait:0.00} at {moment}"))} |"
            );
        }
    }

    /// <summary>Null if the work ends first.</summary>
    private static double? Wait(Action<CancellationToken> work, double moment)
    {
        using var source = new CancellationTokenSource();
        Task running = Task.Factory.StartNew(
            () => work(source.Token),
            source.Token,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        bool hasEnded = Task.WaitAny([running], TimeSpan.FromSeconds(moment)) == 0;
        long start = Stopwatch.GetTimestamp();
        source.Cancel();
        Task.WaitAny(running);
        return running.IsFaulted ? throw running.Exception
            : hasEnded ? null
            : Stopwatch.GetElapsedTime(start).TotalSeconds;
    }
}
