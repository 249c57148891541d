namespace RbfGen;

/// <summary>
/// This class projects the gradients of the shape functions in a cell. For a function with the value v there and the
/// traces t, and for every polynomial q, the projection G has
/// integral of G q = integral of (grad v) q + integral over the walls of (t - v) n q.
/// On the domain's boundary the trace is v itself. One thread uses it.
/// </summary>
internal sealed class GradientProjection(CellShapes shapes)
{
    private readonly Monomials monomials = shapes.Monomials;
    private readonly int terms = shapes.Monomials.Count;
    private readonly int slopeTerms = shapes.SlopeTerms;
    private readonly int dimension = shapes.Mesh.Dimension;
    private readonly double[] mass = new double[shapes.SlopeTerms * shapes.SlopeTerms];

    /// <summary>The cell's centres so far, and for every centre its place among them, if it has one.</summary>
    private readonly List<int> columns = [];
    private readonly int[] places = new int[shapes.Centres.Count];

    [MethodImpl(Jit.Hot)]
    public CellShape Of(int cell, LocalPolynomial value, (LocalPolynomial Trace, double Share)[][] traces)
    {
        CutCell own = shapes.Mesh.Cells[cell];
        columns.Clear();
        Include(value);
        foreach (int wall in own.Walls)
        {
            foreach ((LocalPolynomial trace, _) in traces[wall])
            {
                Include(trace);
            }
        }

        var slopes = new double[dimension][];
        for (int axis = 0; axis < dimension; axis++)
        {
            slopes[axis] = new double[slopeTerms * columns.Count];
        }

        Span<double> ofValue = stackalloc double[dimension * slopeTerms * terms];
        Span<double> ofTrace = stackalloc double[ofValue.Length];
        ofValue.Clear();
        AddVolumeMoments(own, ofValue);
        foreach (int number in own.Walls)
        {
            CellWall wall = shapes.Mesh.Walls[number];
            int sign = wall.First == cell ? 1 : -1;
            foreach ((LocalPolynomial trace, double share) in traces[number])
            {
                ofTrace.Clear();
                AddWallMoments(wall, own.Frame, trace.Frame, sign * share, ofTrace);
                AddWallMoments(wall, own.Frame, own.Frame, -sign * share, ofValue);
                AddOnCentres(ofTrace, trace, slopes);
            }
        }

        AddOnCentres(ofValue, value, slopes);
        shapes.FactorMass(cell, mass);
        foreach (double[] slope in slopes)
        {
            SmallDense.Solve(mass, slopeTerms, slope);
        }

        return new([.. columns], value.Centres.Length, [value.Weights, Misfits(cell, value), .. slopes]);
    }

    [MethodImpl(Jit.Hot)]
    private void Include(LocalPolynomial polynomial)
    {
        foreach (int centre in polynomial.Centres)
        {
            if (places[centre] >= columns.Count || columns[places[centre]] != centre)
            {
                places[centre] = columns.Count;
                columns.Add(centre);
            }
        }
    }

    /// <summary>Adds the integrals of q (grad p), by axis, then by q, then by the monomial p.</summary>
    [MethodImpl(Jit.Hot)]
    private void AddVolumeMoments(CutCell cell, Span<double> moments)
    {
        Span<double> values = stackalloc double[terms];
        Span<double> slopes = stackalloc double[terms];
        foreach (RulePoint point in cell.Rule)
        {
            monomials.At(cell.Frame.Local(point.X), values);
            for (int axis = 0; axis < dimension; axis++)
            {
                monomials.Slopes(values, cell.Frame.Slopes(axis), slopes);
                SmallDense.AddOuter(moments[(axis * slopeTerms * terms)..], point.Weight, values[..slopeTerms], slopes);
            }
        }
    }

    /// <summary>Adds a multiple of the integrals of q n p over a wall, in the same order.</summary>
    [MethodImpl(Jit.Hot)]
    private void AddWallMoments(
        CellWall wall,
        CellFrame ofTests,
        CellFrame ofTrace,
        double factor,
        Span<double> moments
    )
    {
        Span<double> tests = stackalloc double[slopeTerms];
        Span<double> values = stackalloc double[terms];
        foreach (RulePoint point in wall.Rule)
        {
            monomials.At(ofTests.Local(point.X), tests);
            monomials.At(ofTrace.Local(point.X), values);
            for (int axis = 0; axis < dimension; axis++)
            {
                if (point.Normal[axis] != 0)
                {
                    double weight = factor * point.Weight * point.Normal[axis];
                    SmallDense.AddOuter(moments[(axis * slopeTerms * terms)..], weight, tests, values);
                }
            }
        }
    }

    /// <summary>Adds the moments of a polynomial to the columns of its centres.</summary>
    [MethodImpl(Jit.Hot)]
    private void AddOnCentres(ReadOnlySpan<double> moments, LocalPolynomial polynomial, double[][] slopes)
    {
        int[] centres = polynomial.Centres;
        Span<double> row = stackalloc double[centres.Length];
        for (int k = 0; k < dimension * slopeTerms; k++)
        {
            ReadOnlySpan<double> shares = moments.Slice(k * terms, terms);
            if (!shares.ContainsAnyExcept(0))
            {
                continue;
            }

            row.Clear();
            SmallDense.AddCombination(shares, polynomial.Weights, row);
            Span<double> target = slopes[k / slopeTerms].AsSpan(k % slopeTerms * columns.Count, columns.Count);
            for (int j = 0; j < centres.Length; j++)
            {
                target[places[centres[j]]] += row[j];
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private double[] Misfits(int cell, LocalPolynomial value)
    {
        int[] own = shapes.Centres.In(cell);
        int width = value.Centres.Length;
        var misfits = new double[own.Length * width];
        Span<double> values = stackalloc double[terms];
        for (int i = 0; i < own.Length; i++)
        {
            Span<double> row = misfits.AsSpan(i * width, width);
            monomials.At(value.Frame.Local(shapes.Centres.Places[own[i]]), values);
            SmallDense.AddCombination(values, value.Weights, row);
            row[places[own[i]]] -= 1;
        }

        return misfits;
    }
}
