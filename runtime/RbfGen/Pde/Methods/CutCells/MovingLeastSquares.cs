namespace RbfGen;

/// <summary>This is a polynomial whose coefficients are linear in the unknowns of some centres.</summary>
/// <param name="Frame">Its coordinates.</param>
/// <param name="Centres">The centres.</param>
/// <param name="Weights">A row for each monomial, with a weight for each centre.</param>
internal sealed record LocalPolynomial(CellFrame Frame, int[] Centres, double[] Weights);

/// <summary>
/// This class makes the polynomials of moving least squares: the fit to the centres round a point, weighted by a
/// compact kernel. Centres are sought from cell to cell, so no support reaches across a gap or into another material.
/// One thread uses it.
/// </summary>
internal sealed class MovingLeastSquares(CutCells mesh, Centres centres, Monomials monomials, KernelCode kernel)
{
    /// <summary>A support holds this many centres for each term of the polynomial.</summary>
    private const double CentresPerTerm = 2.3;

    /// <summary>The kernel reaches this much farther than the last of them, so that each has some weight.</summary>
    private const double Overreach = 1.1;

    /// <summary>The search widens by this factor until it has found them.</summary>
    private const double Widening = 1.25;

    /// <summary>Centres whose squared distances agree to this share are taken together, as on a grid.</summary>
    private const double Tie = 1e-9;

    /// <summary>No pivot counts as less than this share of the weights' sum, so a singular fit stays finite.</summary>
    private const double LeastPivot = 1e-13;

    private readonly Func<Real64, Real64> phi = kernel.Function<Real64>();
    private readonly int terms = monomials.Count;
    private readonly double[] factor = new double[monomials.Count * monomials.Count];
    private readonly int[] visits = new int[mesh.Cells.Length];
    private readonly List<int> queue = [];
    private int[] found = new int[256];
    private double[] squares = new double[256];
    private int search;
    private double totalWeight;

    /// <summary>Returns the fit round a point of a cell. It holds all centres within a least distance.</summary>
    [MethodImpl(Jit.Hot)]
    public LocalPolynomial Fit(int cell, Vec point, double leastReach)
    {
        (int count, double radius) = Gather(cell, point, leastReach);
        CellFrame frame = mesh.Cells[cell].Frame;
        double[] weighted = GC.AllocateUninitializedArray<double>(terms * count);
        Span<double> values = stackalloc double[terms];
        double scale = Math.Pow(kernel.SupportRadius / radius, 2);
        Array.Clear(factor);
        for (int i = 0; i < count; i++)
        {
            // M = sum of w p p', and the fit's weights are M^-1 (w p).
            double weight = phi(squares[i] * scale).Uniform;
            monomials.At(frame.Local(centres.Places[found[i]]), values);
            for (int k = 0; k < terms; k++)
            {
                weighted[k * count + i] = weight * values[k];
            }

            SmallDense.AddOuter(factor, weight, values, values);
        }

        totalWeight = factor[0];
        SmallDense.Factor(factor, terms, LeastPivot * totalWeight);
        SmallDense.Solve(factor, terms, weighted);
        return new(frame, found[..count], weighted);
    }

    /// <summary>
    /// Returns the leverage of the last fit at a point: the square of the factor by which it can magnify the unknowns
    /// there. It is huge where the centres do not determine the polynomial.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public double Leverage(CellFrame frame, Vec point)
    {
        Span<double> values = stackalloc double[terms];
        monomials.At(frame.Local(point), values);
        return totalWeight > 0 ? totalWeight * SmallDense.InverseForm(factor, values) : double.MaxValue;
    }

    /// <summary>Puts the centres of the support first in the list, and returns their number and its radius.</summary>
    [MethodImpl(Jit.Hot)]
    private (int Count, double Radius) Gather(int cell, Vec point, double leastReach)
    {
        int wanted = (int)Math.Ceiling(CentresPerTerm * terms);

        // The ball of radius r holds about (1 + dimension) r^dimension centres at unit spacing.
        double spacing = mesh.Cells[cell].Spacing;
        double reach = Math.Max(leastReach, spacing * Math.Pow(wanted / (1.0 + mesh.Dimension), 1.0 / mesh.Dimension));
        int count;
        bool isExhausted;
        do
        {
            reach *= Widening;
            (count, isExhausted) = Flood(cell, point, reach);
        } while (count < wanted && !isExhausted);

        if (count == 0)
        {
            return (0, spacing);
        }

        Array.Sort(squares, found, 0, count);
        double last = Math.Max(squares[Math.Min(count, wanted) - 1], leastReach * leastReach) * (1 + Tie);
        while (squares[count - 1] > last)
        {
            count--;
        }

        return (count, Overreach * Math.Max(Math.Sqrt(last), Tie * spacing));
    }

    /// <summary>
    /// Lists the centres within reach, in the cells that are reached from one without leaving that ball.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private (int Count, bool IsExhausted) Flood(int start, Vec point, double reach)
    {
        int count = 0;
        bool isExhausted = true;
        int[][] neighbours = mesh.Neighbours;
        search++;
        visits[start] = search;
        queue.Clear();
        queue.Add(start);
        for (int next = 0; next < queue.Count; next++)
        {
            foreach (int centre in centres.In(queue[next]))
            {
                Vec offset = centres.Places[centre] - point;
                double square = Vec.Dot(offset, offset);
                if (count == found.Length)
                {
                    Array.Resize(ref found, 2 * count);
                    Array.Resize(ref squares, 2 * count);
                }

                found[count] = centre;
                squares[count] = square;
                count += square <= reach * reach ? 1 : 0;
                isExhausted &= square <= reach * reach;
            }

            foreach (int neighbour in neighbours[queue[next]])
            {
                if (visits[neighbour] == search)
                {
                    continue;
                }

                visits[neighbour] = search;
                bool isReached = mesh.Cells[neighbour].Distance(point) <= reach;
                isExhausted &= isReached;
                if (isReached)
                {
                    queue.Add(neighbour);
                }
            }
        }

        return (count, isExhausted);
    }
}
