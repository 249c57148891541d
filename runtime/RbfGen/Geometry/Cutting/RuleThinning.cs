using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// This class replaces a rule by some of its points, with positive weights that give the same moments. No more points
/// are needed than there are moments (Tchakaloff's theorem). They are found by Lawson and Hanson's non-negative least
/// squares, as in Sommariva and Vianello, "Compression of multivariate discrete measures and applications", 2015.
/// </summary>
internal sealed class RuleThinning(Monomials monomials)
{
    /// <summary>The moments must be met to this share of their size. Otherwise the rule is kept whole.</summary>
    private const double Tolerance = 1e-13;

    /// <summary>The search takes about two steps for each moment. One that takes this many has stalled.</summary>
    private const int MostStepsPerMoment = 10;

    private readonly int size = monomials.Count;

    /// <summary>The chosen points, and the factors Q and R of their columns.</summary>
    private readonly List<int> chosen = [];
    private readonly double[] orthonormal = new double[monomials.Count * monomials.Count];
    private readonly double[] triangle = new double[monomials.Count * monomials.Count];

    /// <summary>
    /// The monomials at each point, scaled to length 1; point by point, and then monomial by monomial.
    /// </summary>
    private double[] columns = [],
        rows = [];

    [MethodImpl(Jit.Hot)]
    public List<RulePoint> Thin(List<RulePoint> rule, CellFrame frame)
    {
        if (rule.Count <= size)
        {
            return rule;
        }

        (double[] lengths, double[] moments) = Tabulate(rule, frame);
        double goal = Tolerance * TensorPrimitives.Norm<double>(moments);
        var weights = new double[size];
        var gains = new double[rule.Count];
        double[] residual = [.. moments];
        chosen.Clear();
        for (int step = 0; step < MostStepsPerMoment * size && chosen.Count < size; step++)
        {
            // The point whose column agrees best with the residual joins.
            Array.Clear(gains);
            SmallDense.AddCombination(residual, rows, gains);
            chosen.ForEach(point => gains[point] = 0);
            int best = TensorPrimitives.IndexOfMax<double>(gains);
            if (!(gains[best] > 0) || TensorPrimitives.Norm<double>(residual) <= goal)
            {
                break;
            }

            weights[chosen.Count] = 0;
            chosen.Add(best);
            Orthogonalise(chosen.Count - 1);
            Settle(moments, weights);
            moments.CopyTo(residual, 0);
            for (int j = 0; j < chosen.Count; j++)
            {
                SmallDense.AddMultiple(-weights[j], Column(chosen[j]), residual);
            }
        }

        return TensorPrimitives.Norm<double>(residual) <= goal
            ? [.. chosen.Select((point, j) => rule[point] with { Weight = weights[j] / lengths[point] })]
            : rule;
    }

    [MethodImpl(Jit.Hot)]
    private (double[] Lengths, double[] Moments) Tabulate(List<RulePoint> rule, CellFrame frame)
    {
        if (columns.Length < rule.Count * size)
        {
            columns = new double[2 * rule.Count * size];
            rows = new double[columns.Length];
        }

        var lengths = new double[rule.Count];
        var moments = new double[size];
        for (int i = 0; i < rule.Count; i++)
        {
            Span<double> column = Column(i);
            monomials.At(frame.Local(rule[i].X), column);
            lengths[i] = Math.Sqrt(SmallDense.Dot(column, column));
            double scale = 1 / lengths[i];
            for (int k = 0; k < size; k++)
            {
                moments[k] += rule[i].Weight * column[k];
                column[k] *= scale;
                rows[k * rule.Count + i] = column[k];
            }
        }

        return (lengths, moments);
    }

    /// <summary>
    /// Moves the weights to the least-squares fit of the chosen points. Where one would turn negative, it stops there,
    /// drops that point, and fits again.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void Settle(double[] moments, double[] weights)
    {
        Span<double> fit = stackalloc double[size];
        while (true)
        {
            // R fit = Q' moments
            double share = 1;
            int dropped = -1;
            for (int j = chosen.Count - 1; j >= 0; j--)
            {
                double sum = SmallDense.Dot(Direction(j), moments);
                for (int k = j + 1; k < chosen.Count; k++)
                {
                    sum -= triangle[j * size + k] * fit[k];
                }

                fit[j] = sum / triangle[j * size + j];
                if (fit[j] <= 0 && weights[j] <= share * (weights[j] - fit[j]))
                {
                    share = weights[j] > 0 ? weights[j] / (weights[j] - fit[j]) : 0;
                    dropped = j;
                }
            }

            for (int j = 0; j < chosen.Count; j++)
            {
                weights[j] += share * (fit[j] - weights[j]);
            }

            if (dropped < 0)
            {
                return;
            }

            chosen.RemoveAt(dropped);
            Array.Copy(weights, dropped + 1, weights, dropped, chosen.Count - dropped);
            for (int j = dropped; j < chosen.Count; j++)
            {
                Orthogonalise(j);
            }
        }
    }

    /// <summary>Makes column j of Q and of R from those before it, by modified Gram-Schmidt, twice.</summary>
    [MethodImpl(Jit.Hot)]
    private void Orthogonalise(int j)
    {
        Span<double> direction = Direction(j);
        Column(chosen[j]).CopyTo(direction);
        for (int pass = 0; pass < 2; pass++)
        {
            for (int k = 0; k < j; k++)
            {
                double overlap = SmallDense.Dot(Direction(k), direction);
                SmallDense.AddMultiple(-overlap, Direction(k), direction);
                triangle[k * size + j] = overlap + (pass == 0 ? 0 : triangle[k * size + j]);
            }
        }

        triangle[j * size + j] = TensorPrimitives.Norm<double>(direction);
        TensorPrimitives.Divide<double>(direction, triangle[j * size + j], direction);
    }

    private Span<double> Column(int point) => columns.AsSpan(point * size, size);

    private Span<double> Direction(int j) => orthonormal.AsSpan(j * size, size);
}
