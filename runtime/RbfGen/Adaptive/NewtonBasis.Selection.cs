using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>This holds what makes a point worth having as a centre.</summary>
public enum SelectionRule
{
    /// <summary>The power function (P-greedy). It needs no values, and spreads the centres evenly.</summary>
    Power,

    /// <summary>The residual (f-greedy). It gives the smallest models.</summary>
    Residual,

    /// <summary>The residual over the power function (f/P-greedy): the gain in the kernel's own norm.</summary>
    ResidualOverPower,
}

/// <summary>This part deals with greedy selection and knot removal.</summary>
public sealed unsafe partial class NewtonBasis
{
    /// <summary>A prime keeps the streams of different seeds and sizes apart.</summary>
    private const int SeedStride = 7919;

    /// <summary>
    /// Adds the best candidates until a tolerance is met, there are enough centres, or no candidate is independent of
    /// them.
    /// </summary>
    /// <param name="rule">Which are best.</param>
    /// <param name="tolerance">
    /// For the largest power function under <see cref="SelectionRule.Power"/>, and else for the largest residual.
    /// </param>
    /// <param name="count">The most centres to have.</param>
    /// <param name="block">How many are added at each step.</param>
    /// <param name="progress">Receives the share of the work that is done.</param>
    /// <param name="cancellation">Ends the work early. The centres so far stay.</param>
    /// <returns>The largest power function or residual that is left.</returns>
    public double Grow(
        SelectionRule rule,
        double tolerance = 0,
        int count = int.MaxValue,
        int block = 1,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Require(rule, tolerance, block);
        var monitor = new ProgressMonitor(progress, cancellation);
        var scores = new double[Settled().squares.Length];
        double first = 0;
        double done = 0;
        while (true)
        {
            double worst = Score(rule, scores);
            int room = count - kernel.Anchors.Length - order.Count;
            if (worst <= tolerance || room <= 0 || !(TensorPrimitives.Max<double>(scores) > 0))
            {
                monitor.Report(1);
                return worst;
            }

            // The work ends at the count or at the tolerance, whichever is nearer.
            first = Math.Max(first, worst);
            double towardsTolerance = Math.Log(first / worst) / Math.Log(first / tolerance);
            done = Math.Max(done, Math.Max(1 - (double)room / count, towardsTolerance));
            monitor.Report(done);
            Add(TakeBest(scores, Math.Min(block, room)));
        }
    }

    /// <summary>
    /// Splits the centres at random into blocks, and removes the one that would be missed least, until none can go
    /// (Marchetti and Perracchione, "Efficient reduced basis algorithm for kernel-based approximation", 2022).
    /// </summary>
    /// <param name="rule">
    /// What a block is judged by: the root mean square of this at its points, were it left out.
    /// </param>
    /// <param name="tolerance">The most that a removed block may score.</param>
    /// <param name="block">The number of centres in a block.</param>
    /// <param name="seed">The same seed and centres give the same blocks.</param>
    /// <param name="steps">The most blocks to remove.</param>
    /// <param name="cancellation">Ends the work early.</param>
    /// <returns>The score of the last block that was judged the best.</returns>
    public double Shrink(
        SelectionRule rule,
        double tolerance,
        int block = 1,
        int seed = 0,
        int steps = int.MaxValue,
        CancellationToken cancellation = default
    )
    {
        Require(rule, tolerance, block);
        (double Score, int Start) best = (double.PositiveInfinity, 0);
        for (int step = 0; step < steps && members.Count > block; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            int[] shuffled = [.. members];
            Array.Sort(shuffled);
            new Random(unchecked(seed * SeedStride + shuffled.Length)).Shuffle(shuffled);
            best = BestBlock(rule, shuffled, block);
            if (!(best.Score <= tolerance && double.IsFinite(best.Score)))
            {
                break;
            }

            Remove(shuffled[best.Start..(best.Start + block)]);
        }

        return best.Score;
    }

    private void Require(SelectionRule rule, double tolerance, int block)
    {
        if (!Enum.IsDefined(rule) || !(tolerance >= 0) || block < 1)
        {
            throw new InputException("Give one of the rules, a tolerance of at least 0, and a block of at least 1.");
        }

        if (rule != SelectionRule.Power)
        {
            _ = WithValues();
        }
    }

    /// <summary>Lists the candidates with the highest positive scores, and clears those scores.</summary>
    private static List<int> TakeBest(double[] scores, int count)
    {
        List<int> best = [];
        while (best.Count < count)
        {
            int next = scores.AsSpan().LastIndexOf(TensorPrimitives.Max<double>(scores));
            if (!(scores[next] > 0))
            {
                break;
            }

            best.Add(next);
            scores[next] = 0;
        }

        return best;
    }

    /// <summary>
    /// Writes each candidate's score, or 0 if it cannot be added, and returns what the tolerance is for.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private double Score(SelectionRule rule, double[] scores)
    {
        double worst = 0;
        double floor = Floor;
        Block<Real64> errors = residuals.All;
        for (int i = 0; i < scores.Length; i++)
        {
            double square = rule == SelectionRule.Power ? squares[i] : 0;
            for (int column = 0; column < errors.Columns && rule != SelectionRule.Power; column++)
            {
                square = double.MaxNative(square, errors[i, column].Uniform * errors[i, column].Uniform);
            }

            worst = double.MaxNative(worst, square);
            double score = rule == SelectionRule.ResidualOverPower ? square / squares[i] : square;
            scores[i] = squares[i] <= floor ? 0 : score;
        }

        return Math.Sqrt(worst);
    }

    [MethodImpl(Jit.Hot)]
    private (double Score, int Start) BestBlock(SelectionRule rule, int[] shuffled, int size)
    {
        InverseMatrix matrix = Inverse();
        var found = new double[size * (size + problem.Columns)];
        (double Score, int Start) best = (double.PositiveInfinity, 0);
        for (int start = 0; start + size <= shuffled.Length; start += size)
        {
            double sum = matrix.LeaveOut(shuffled.AsSpan(start, size), found) ? 0 : double.PositiveInfinity;
            for (int i = 0; i < size; i++)
            {
                double power = found[i * size + i];
                double residual = rule == SelectionRule.Power ? 0 : found[size * size + i];
                sum +=
                    rule == SelectionRule.Power
                        ? power
                        : residual * residual / (rule == SelectionRule.Residual ? 1 : power);
            }

            double score = Math.Sqrt(sum / size);
            if (score < best.Score)
            {
                best = (score, start);
            }
        }

        return best;
    }
}
