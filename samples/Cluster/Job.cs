using System.Diagnostics;

namespace RbfGen.Samples;

/// <summary>Runs one case across the ranks, prints what it cost, and may compare it with one process.</summary>
internal sealed class Job(Cluster cluster, int count, bool compares)
{
    private const double Agreement = 1e-8,
        Tolerance = 1e-12;
    private readonly Stopwatch clock = Stopwatch.StartNew();

    public int Solve(Case problem, Method method, string? output, string? checkpoints)
    {
        Solution Run(NodeSet nodes, SolveOptions options)
        {
            if (problem.Stepper is null)
            {
                return problem.State(nodes).Solve(method, options);
            }

            return problem.State(nodes).Evolve(method, Case.End, problem.Stepper, options: options).Final;
        }

        // The block holds about this many nodes at the spacing 1.
        const double UnitCount = 1.2;
        double spacing = Math.Cbrt(UnitCount / count);
        NodeSet own = cluster.Fill(problem.Domain, spacing);
        Say(
            $"{cluster.Sum(own.Count)} nodes on {cluster.Count} rank(s), at most {cluster.Max(own.Count)} on "
                + $"one, in {clock.Elapsed.TotalSeconds:0.0} s"
        );
        int steps = 0;
        Solution u = Run(
            own,
            new()
            {
                Solver = compares ? Petsc.Solver(tolerance: Tolerance) : null,
                Checkpoints = checkpoints is null ? null : new(checkpoints, TimeSpan.Zero),
                Observer = state => Say(steps++ % 10 == 0 ? $"time {state.Time:G4}" : null),
            }
        );
        Say($"{u.Report}\nlargest error {u.LargestError(Case.Exact):0.000000000000e+0}\n{Cost()}");
        if (output is not null)
        {
            u.Export(output);
        }

        if (!compares)
        {
            return 0;
        }

        // Only this check holds the whole problem. Equal counts, and no distance from a node to its twin, make the
        // nodes the same.
        NodeSet all = problem.Domain.Fill(spacing, new() { Generator = NodeGenerator.Tiles });
        int[,] twins = new KdTree(all.Points).Nearest(own.Points, 1);
        int moved = own.Points.Where((p, i) => !p.ToArray().SequenceEqual(all.Points[twins[i, 0]].ToArray())).Count();
        bool areSame = cluster.Sum(own.Count) == all.Count & cluster.Sum(moved) == 0;
        Say(areSame ? "the nodes are those of one process" : "the nodes differ from those of one process");
        PointSet targets = cluster.Rank == 0 ? all.Points : all.Points.Subset([]);
        double[] expected =
            cluster.Rank == 0 ? Run(all, new() { Solver = LinearSolver.BiCgStab(tolerance: Tolerance) }).AtNodes() : [];
        return Compare(expected, cluster.Evaluate(u, targets)) | (areSame ? 0 : 1);
    }

    /// <summary>Each rank makes a run of one sequence of points, which covers the whole cube.</summary>
    public int Fit()
    {
        static double Height(Point p) => Math.Sin(4 * p.X) * Math.Cos(3 * p.Y) + p.Z * p.Z;
        int from = (int)((long)count * cluster.Rank / cluster.Count);
        int to = (int)((long)count * (cluster.Rank + 1) / cluster.Count);
        PointSet points = PointSet.Halton(to - from, 3, 1 + from);
        const int Targets = 2000;
        PointSet targets = PointSet.Sobol(Targets, 3, 1 + Targets * cluster.Rank);
        ClusterFit fit = cluster.Fit(points, points.Map(Height));
        double[] found = fit.Evaluate(targets);
        Say(
            $"{count} points on {cluster.Count} rank(s); on the first, {fit.Report}\nlargest error "
                + $"{Largest(targets.Map(Height), found):0.0e+0}\n{Cost()}"
        );
        if (!compares)
        {
            return 0;
        }

        PointSet all = PointSet.Halton(count, 3);
        Interpolant alone = Interpolant.Fit(
            all,
            all.Map(Height),
            options: new() { Method = FitMethod.PartitionOfUnity }
        );
        return Compare(alone.Evaluate(targets), found);
    }

    private int Compare(double[] expected, double[] found)
    {
        double difference = Largest(expected, found);
        Say($"largest difference from one process: {difference:0.0e+0}");
        return difference <= Agreement ? 0 : 1;
    }

    private double Largest(double[] expected, double[] found) =>
        cluster.Max(expected.Zip(found, (a, b) => Math.Abs(a - b)).Aggregate(0.0, Math.Max));

    private string Cost() =>
        $"{clock.Elapsed.TotalSeconds:0.0} s in all; peak memory of a rank "
        + $"{cluster.Max(Process.GetCurrentProcess().PeakWorkingSet64) / 1e6:0} MB";

    private void Say(string? line)
    {
        if (cluster.Rank == 0 && line is not null)
        {
            Console.WriteLine(line);
        }
    }
}
