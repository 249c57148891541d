namespace RbfGen;

/// <summary>
/// This class makes a cell's polynomials of a solution, which are more accurate than the fit of the unknowns.
/// </summary>
internal sealed class Recovery(CellShapes shapes)
{
    /// <summary>
    /// An added monomial costs this share of its own energy in the cell. That settles those which no neighbour sees, as
    /// across a thin wall.
    /// </summary>
    private const double Damping = 0.03;

    private readonly CutCells mesh = shapes.Mesh;
    private readonly int count = shapes.Monomials.Count;

    /// <summary>Gets the monomials of one degree more, of which those of the shape functions are the first.</summary>
    public Monomials Higher { get; } = new(shapes.Mesh.Dimension, shapes.Monomials.Degree + 1);

    /// <summary>
    /// Returns the polynomial with a cell's mean value whose gradient is nearest to the projected one. The weak form
    /// governs that gradient.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public double[] FromGradient(int cell, double[] unknowns)
    {
        CellShape shape = shapes.Cells[cell];
        double[] fitted = shape.Of(ShapePart.Value, unknowns);
        double[][] projected =
        [
            .. Enumerable.Range(0, mesh.Dimension).Select(axis => shape.Of(ShapePart.Slope(axis), unknowns)),
        ];

        [MethodImpl(Jit.Hot)]
        void Gap(int axis, ReadOnlySpan<double> values, ReadOnlySpan<double> slopes, Span<double> gap) =>
            gap[0] = SmallDense.Dot(projected[axis], values[..shapes.SlopeTerms]) - SmallDense.Dot(fitted, slopes);

        SmallDense.AddMultiple(1, Nearest(cell, shapes.Monomials, 1, Gap), fitted);
        return fitted;
    }

    /// <summary>
    /// Raises the polynomials of some fields in a cell by one degree. The new terms make their gradients agree best
    /// with those of the neighbours, and change neither their means nor their gradients' moments in the cell. It is the
    /// patch recovery of Zienkiewicz and Zhu ("The superconvergent patch recovery and a posteriori error estimates",
    /// 1992), and matters most for a stress on the surface.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public double[][] Raised(int cell, double[][][] fields)
    {
        int added = Higher.Count - count;
        double[] lower = Nearest(cell, Higher, added, (_, _, slopes, wanted) => slopes[count..].CopyTo(wanted));

        // Each new term is a monomial less the nearest polynomial of the old degree.
        var normal = new double[added * added];
        var shares = new double[added * fields.Length];
        foreach (int other in mesh.Neighbours[cell].Prepend(cell))
        {
            AddEquations(cell, other, fields, lower, normal, shares);
        }

        SmallDense.Factor(normal, added, Math.ScaleB(normal[0], -Real64.Bits));
        SmallDense.Solve(normal, added, shares);
        double[] means = Means(cell, Higher);

        double[] Sum(int field)
        {
            double[] top = [.. Enumerable.Range(0, added).Select(k => shares[k * fields.Length + field])];
            double[] sum = [.. fields[field][cell], .. top];
            for (int i = 0; i < count; i++)
            {
                sum[i] -= SmallDense.Dot(top, lower.AsSpan(i * added, added));
            }

            sum[0] -= SmallDense.Dot(top, means.AsSpan(count));
            return sum;
        }

        return [.. Enumerable.Range(0, fields.Length).Select(Sum)];
    }

    /// <summary>
    /// This function writes some gradients' components along an axis, given the monomials and their slopes.
    /// </summary>
    private delegate void Gradients(
        int axis,
        ReadOnlySpan<double> values,
        ReadOnlySpan<double> slopes,
        Span<double> wanted
    );

    /// <summary>
    /// Returns, as columns, the polynomials with the mean 0 in a cell whose gradients are nearest to some others.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private double[] Nearest(int cell, Monomials monomials, int columns, Gradients gradients)
    {
        CutCell own = mesh.Cells[cell];
        Span<double> values = stackalloc double[monomials.Count];
        Span<double> slopes = stackalloc double[monomials.Count];
        Span<double> wanted = stackalloc double[columns];
        var stiffness = new double[count * count];
        var nearest = new double[count * columns];
        foreach (RulePoint point in own.Rule)
        {
            monomials.At(own.Frame.Local(point.X), values);
            for (int axis = 0; axis < mesh.Dimension; axis++)
            {
                monomials.Slopes(values, own.Frame.Slopes(axis), slopes);
                gradients(axis, values, slopes, wanted);
                SmallDense.AddOuter(stiffness, point.Weight, slopes[..count], slopes[..count]);
                SmallDense.AddOuter(nearest, point.Weight, slopes[..count], wanted);
            }
        }

        // The constant has no gradient. It is set afterwards, for the mean.
        stiffness[0] = 1;
        SmallDense.Factor(stiffness, count, Math.ScaleB(stiffness[count + 1], -Real64.Bits));
        SmallDense.Solve(stiffness, count, nearest);
        wanted.Clear();
        SmallDense.AddCombination(Means(cell, shapes.Monomials), nearest, wanted);
        SmallDense.AddMultiple(-1, wanted, nearest);
        return nearest;
    }

    [MethodImpl(Jit.Hot)]
    private double[] Means(int cell, Monomials monomials)
    {
        CutCell own = mesh.Cells[cell];
        Span<double> values = stackalloc double[monomials.Count];
        var means = new double[monomials.Count];
        foreach (RulePoint point in own.Rule)
        {
            monomials.At(own.Frame.Local(point.X), values);
            SmallDense.AddMultiple(point.Weight / own.Volume, values, means);
        }

        return means;
    }

    /// <summary>
    /// Adds the normal equations of the gaps between a cell's gradients and another's, over that other.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void AddEquations(int cell, int other, double[][][] fields, double[] lower, double[] normal, double[] right)
    {
        CellFrame frame = mesh.Cells[cell].Frame;
        CellFrame otherFrame = mesh.Cells[other].Frame;
        int added = Higher.Count - count;
        Span<double> values = stackalloc double[Higher.Count];
        Span<double> slopes = stackalloc double[Higher.Count];
        Span<double> otherValues = stackalloc double[count];
        Span<double> otherSlopes = stackalloc double[count];
        Span<double> ofTerms = stackalloc double[added];
        Span<double> gaps = stackalloc double[fields.Length];
        foreach (RulePoint point in mesh.Cells[other].Rule)
        {
            Higher.At(frame.Local(point.X), values);
            shapes.Monomials.At(otherFrame.Local(point.X), otherValues);
            for (int axis = 0; axis < mesh.Dimension; axis++)
            {
                Higher.Slopes(values, frame.Slopes(axis), slopes);
                shapes.Monomials.Slopes(otherValues, otherFrame.Slopes(axis), otherSlopes);
                ofTerms.Clear();
                SmallDense.AddCombination(slopes[..count], lower, ofTerms);
                for (int k = 0; k < added; k++)
                {
                    double slope = slopes[count + k];
                    ofTerms[k] = slope - ofTerms[k];
                    normal[k * added + k] += other == cell ? Damping * point.Weight * slope * slope : 0;
                }

                for (int field = 0; field < fields.Length; field++)
                {
                    gaps[field] =
                        SmallDense.Dot(fields[field][other], otherSlopes) - SmallDense.Dot(fields[field][cell], slopes);
                }

                SmallDense.AddOuter(normal, point.Weight, ofTerms, ofTerms);
                SmallDense.AddOuter(right, point.Weight, ofTerms, gaps);
            }
        }
    }
}
