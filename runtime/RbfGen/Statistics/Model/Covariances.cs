using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>This class fills the matrices of a covariance model.</summary>
internal static class Covariances
{
    /// <summary>Returns the covariance of the observations, with their nugget and their known errors.</summary>
    public static Triangle Among(CovarianceModel model, Observations data)
    {
        var total = Triangle.Zero(data.Rows);
        foreach (CovarianceTerm term in model.Terms)
        {
            using Triangle own = OfTerm(term, data);
            total.Add(term.Sill, own);
        }

        AddNoise(total, model, data);
        return total;
    }

    public static void AddNoise(Triangle matrix, CovarianceModel model, Observations data) =>
        matrix.AddToDiagonal(data.Count, i => model.Nugget + data.Variances[i]);

    /// <summary>Returns a term's matrix over its sill.</summary>
    public static Triangle OfTerm(CovarianceTerm term, Observations data)
    {
        Frame frame = term.FrameAbout(data.Points);
        if (data.Derivatives.Length > 0)
        {
            return Jittered(OfFunctionals(term.Correlation, frame, data));
        }

        using Triangle squares = Squares(frame.Apply(data.Points));
        var matrix = new Triangle(data.Count);
        term.Correlation.Evaluate(squares.All, matrix.All);
        return Jittered(matrix);
    }

    /// <summary>An intrinsic kernel may have nothing on its diagonal, so it counts as 1 there.</summary>
    public static Triangle Jittered(Triangle matrix)
    {
        matrix.AddToDiagonal(matrix.Order, i =>
            CovarianceModel.Jitter * (matrix.Column(i)[0] is var own and not 0 ? Math.Abs(own) : 1)
        );
        return matrix;
    }

    public static Triangle Squares(PointSet points)
    {
        var squares = Triangle.Zero(points.Count);
        for (int axis = 0; axis < points.Dimension; axis++)
        {
            squares.AddOffsets(1, points.Coordinates(axis), points.Coordinates(axis));
        }

        return squares;
    }

    /// <summary>
    /// Writes the covariance of each row of the observations with the field at each target, in its column.
    /// </summary>
    public static void Between(CovarianceModel model, Observations data, PointSet targets, Block<Real64> result)
    {
        result.Clear();
        var squares = new double[data.Count];
        var values = new double[data.Count];
        foreach (CovarianceTerm term in model.Terms)
        {
            Frame frame = term.FrameAbout(data.Points);
            PointSet rows = frame.Apply(data.Points);
            PointSet columns = frame.Apply(targets);
            for (int j = 0; j < targets.Count; j++)
            {
                squares.AsSpan().Clear();
                for (int axis = 0; axis < rows.Dimension; axis++)
                {
                    TensorPrimitives.Subtract(rows.Coordinates(axis), columns.Coordinates(axis)[j], values);
                    TensorPrimitives.MultiplyAdd<double>(values, values, squares, squares);
                }

                term.Correlation.Evaluate(squares, values);
                SmallDense.AddMultiple(term.Sill, values, result.Doubles(j)[..data.Count]);
            }

            foreach ((Functionals group, Range range) in data.Blocks.Skip(1))
            {
                using var part = new Dense<Real64>(group.Count, targets.Count);
                Assembler<Real64>.Fill(
                    term.Correlation.Code,
                    Mapped(frame, group),
                    new(columns, Op.Identity),
                    part.All
                );
                for (int j = 0; j < targets.Count; j++)
                {
                    SmallDense.AddMultiple(
                        term.Sill * term.Correlation.Factor,
                        part.All.Doubles(j),
                        result.Doubles(j)[range]
                    );
                }
            }
        }
    }

    /// <summary>Returns, at each target, the sum of some weights times its covariances with the observations.</summary>
    public static double[] Sum(
        CovarianceModel model,
        Observations data,
        double[] weights,
        PointSet targets,
        SumOptions? sums,
        ProgressMonitor monitor
    )
    {
        var total = new double[targets.Count];
        double range = data.Values[0].Max() - data.Values[0].Min();
        foreach ((int k, CovarianceTerm term) in model.Terms.Index())
        {
            Frame frame = term.FrameAbout(data.Points);
            Functionals places = new(frame.Apply(targets), Op.Identity);
            double factor = term.Sill * term.Correlation.Factor;
            SumOptions? own = sums is null ? null : sums with { Whole = range / Math.Abs(factor) };
            foreach ((Functionals group, Range rows) in data.Blocks)
            {
                Functionals centres = Mapped(frame, group);
                var plan = new SumPlan(new(term.Correlation.Code, places, centres.Points), centres, own, uses: 1);
                ProgressMonitor share = monitor
                    .Share(k, model.Terms.Length)
                    .Part((double)rows.Start.Value / data.Rows, (double)rows.End.Value / data.Rows);
                SmallDense.AddMultiple(factor, plan.Sum(weights[rows], 1, share), total);
            }
        }

        return total;
    }

    private static Functionals Mapped(Frame frame, Functionals group) =>
        new(frame.Apply(group.Points), group.Op.InCoordinates(frame.Map!), group.Origins ?? group.Points);

    private static Triangle OfFunctionals(Correlation correlation, Frame frame, Observations data)
    {
        using var matrix = new Dense<Real64>(data.Rows, data.Rows);
        (Functionals Group, Range Rows)[] blocks = data.Blocks;
        for (int i = 0; i < blocks.Length; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                Block<Real64> block = matrix.All[blocks[i].Rows, blocks[j].Rows];
                Assembler<Real64>.Fill(
                    correlation.Code,
                    Mapped(frame, blocks[i].Group),
                    Mapped(frame, blocks[j].Group),
                    block
                );
            }
        }

        var triangle = Triangle.Of(matrix.All);
        TensorPrimitives.Multiply(triangle.All, correlation.Factor, triangle.All);
        return triangle;
    }
}
