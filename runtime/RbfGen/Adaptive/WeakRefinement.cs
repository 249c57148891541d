using static System.FormattableString;

namespace RbfGen;

/// <summary>This is what a refinement aims at.</summary>
/// <param name="Error">Measures a solution's error.</param>
/// <param name="Tolerance">The error that is wanted.</param>
/// <param name="IsLargest">Whether it is a largest error, which every cell must meet, or a sum over the cells.</param>
internal sealed record RefinementGoal(Func<Solution, double> Error, double Tolerance, bool IsLargest);

/// <summary>This class refines the nodes of a weak form where its own estimate is large, until a goal is met.</summary>
/// <param name="solve">Solves on some nodes, given the solution of the round before.</param>
/// <param name="goal">The goal.</param>
/// <param name="budget">About the most nodes.</param>
/// <param name="options">Its observer and its progress hear of each round.</param>
internal sealed class WeakRefinement(
    Func<NodeSet, Solution?, Solution> solve,
    RefinementGoal goal,
    int budget,
    SolveOptions options
)
{
    private const int MostRounds = 40;

    /// <summary>A round narrows the spacing by at most this factor, since the estimate says little beyond it.</summary>
    private const double MostNarrowing = 2.5;

    /// <summary>
    /// A round aims at this share of the tolerance, and at no less than this share of the present error.
    /// </summary>
    private const double Aim = 0.6,
        LargestGain = 0.3;

    /// <summary>
    /// A round that adds fewer than this share of the nodes, for want of budget, is not worth its cost.
    /// </summary>
    private const double LeastGrowth = 1.2;

    /// <summary>The threshold is sought between these shares of the largest indicator, by so many halvings.</summary>
    private const double LeastThreshold = 1e-12;
    private const int Bisections = 8;

    /// <summary>Makes the refinement of a steady problem.</summary>
    public WeakRefinement(
        Func<NodeSet, Problem> problem,
        Method method,
        RefinementGoal goal,
        int budget,
        SolveOptions options
    )
        : this(
            (nodes, before) =>
                (before is null ? problem(nodes) : problem(nodes).Initial(before)).Solve(
                    method,
                    options with
                    {
                        Progress = null,
                    }
                ),
            goal,
            budget,
            options
        ) { }

    public Solution From(NodeSet nodes, NodeOptions filling)
    {
        Domain domain = nodes.Domain!;
        Solution? before = null;
        for (int round = 1; ; round++)
        {
            Solution solution = solve(nodes, before);
            options.Observer?.Invoke(solution);
            double error = goal.Error(solution);
            options.Progress?.Report(Math.Min(1, goal.Tolerance / error));
            if (!(error > goal.Tolerance))
            {
                return solution;
            }

            double[] wanted = Wanted(
                nodes,
                solution.Assessment!.Error!,
                Math.Max(LargestGain, Aim * goal.Tolerance / error),
                out bool isLimited
            );
            bool isSpent = isLimited && Count(nodes, wanted) < LeastGrowth * nodes.Count;
            if (round == MostRounds || isSpent || wanted.Min() < Refinement.FinestSpacing * domain.Tolerance)
            {
                Point roughest = nodes.Points[Array.IndexOf(wanted, wanted.Min())];
                options.Progress?.Report(1);
                return solution.With(
                    solution.Report.Warn(
                        Invariant($"The error is about {error:G2} on {nodes.Count} nodes, above the tolerance ")
                            + Invariant($"of {goal.Tolerance:G2}. ")
                            + Invariant($"Allow more nodes, unless the data jumps or is singular near {roughest}.")
                    )
                );
            }

            nodes = Refinement.Refilled(domain, nodes, wanted, filling);
            before = solution;
        }
    }

    private static double Count(NodeSet nodes, double[] spacings) =>
        nodes.Spacings.Zip(spacings, (now, next) => Math.Pow(now / next, nodes.Dimension)).Sum();

    /// <summary>Returns the lowest threshold that passes a test which all higher ones pass.</summary>
    private static double Lowest(double highest, Func<double, bool> passes)
    {
        double low = LeastThreshold * highest;
        for (int halving = 0; halving < Bisections; halving++)
        {
            double middle = Math.Sqrt(low * highest);
            (low, highest) = passes(middle) ? (low, middle) : (middle, highest);
        }

        return highest;
    }

    /// <summary>
    /// Returns the spacings that bring every indicator above some threshold down to it. The threshold is the one that
    /// should give a gain, or else the lowest that the budget allows.
    /// </summary>
    private double[] Wanted(NodeSet nodes, ErrorEstimate estimate, double gain, out bool isLimited)
    {
        // Where the spacing shrinks by r, a cell's largest error falls as r^2 or so, and its energy as r^(2 +
        // dimension).
        double[] indicators = goal.IsLargest ? estimate.LargestNear : estimate.EnergyNear;
        double power = goal.IsLargest ? 2 : 2 + nodes.Dimension;
        double Ratio(double indicator, double threshold) =>
            Math.Clamp(Math.Pow(threshold / indicator, 1 / power), 1 / MostNarrowing, 1);
        double[] Spacings(double threshold) =>
            [.. nodes.Spacings.Zip(indicators, (spacing, own) => spacing * Ratio(own, threshold))];
        bool FallsShort(double threshold) =>
            indicators.Sum(own => own * Math.Pow(Ratio(own, threshold), 2)) > gain * indicators.Sum();

        double highest = indicators.Max() + double.Epsilon;
        double needed = goal.IsLargest ? Math.Min(Aim * goal.Tolerance, gain * highest) : Lowest(highest, FallsShort);
        double[] wanted = Refinement.Graded(nodes, Spacings(needed));
        isLimited = Count(nodes, wanted) > budget;
        return isLimited
            ? Refinement.Graded(
                nodes,
                Spacings(
                    Lowest(highest, threshold => Count(nodes, Refinement.Graded(nodes, Spacings(threshold))) <= budget)
                )
            )
            : wanted;
    }
}
