using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>This is the covariance of some observations, with its derivative along each parameter.</summary>
internal sealed class CovarianceSlopes : IDisposable
{
    public CovarianceSlopes(CovarianceModel model, Parameter[] parameters, Observations data)
    {
        Matrix = Triangle.Zero(data.Rows);
        Slopes = Array.ConvertAll(parameters, _ => Triangle.Zero(data.Rows));
        foreach ((int index, CovarianceTerm term) in model.Terms.Index())
        {
            (TermParameter Parameter, Triangle Slope)[] own =
            [
                .. parameters
                    .Zip(Slopes)
                    .Where(pair => (pair.First as TermParameter)?.Term == index)
                    .Select(pair => ((TermParameter)pair.First, pair.Second)),
            ];
            if (data.Derivatives.Length == 0)
            {
                AddTerm(term, own, data.Points);
            }
            else
            {
                AddTermByDifferences(term, own, data);
            }
        }

        Covariances.AddNoise(Matrix, model, data);
        if (Array.IndexOf(parameters, new NuggetParameter()) is var nugget and >= 0)
        {
            Slopes[nugget].AddToDiagonal(data.Count, _ => model.Nugget);
        }
    }

    public Triangle Matrix { get; }

    public Triangle[] Slopes { get; }

    public void Dispose() => Array.ForEach([Matrix, .. Slopes], triangle => triangle.Dispose());

    /// <summary>A kernel of s = |u|^2 changes by its first rung times the change in s / 2.</summary>
    private static void AddShape(Triangle slope, double factor, ShapeParameter shape, PointSet u, Triangle rungs)
    {
        using var change = Triangle.Zero(u.Count);
        foreach ((int i, int j) in shape.Axes)
        {
            change.AddOffsets(factor, u.Coordinates(i), u.Coordinates(j));
        }

        TensorPrimitives.MultiplyAdd<double>(change.All, rungs.All, slope.All, slope.All);
    }

    private void AddTerm(CovarianceTerm term, (TermParameter Parameter, Triangle Slope)[] own, PointSet points)
    {
        PointSet u = term.FrameAbout(points).Apply(points);
        using Triangle squares = Covariances.Squares(u);
        using var values = new Triangle(u.Count);
        using var rungs = new Triangle(u.Count);
        bool changesShape = own.Any(pair => pair.Parameter is ShapeParameter);
        term.Correlation.Evaluate(squares.All, values.All, changesShape ? rungs.All : default);
        Matrix.Add(term.Sill, Covariances.Jittered(values));
        foreach ((TermParameter parameter, Triangle slope) in own)
        {
            switch (parameter)
            {
                case ShapeParameter shape:
                    AddShape(slope, term.Sill, shape, u, rungs);
                    break;
                case KernelParameter named:
                    // The kernel is scaled to 1 at r = 0, so the change there is taken out.
                    Correlation derivative = term.Correlation.Slope(named.Name);
                    derivative.Evaluate(squares.All, slope.All);
                    slope.Add(term.Correlation.IsIntrinsic ? 0 : -derivative.AtZero, values);
                    TensorPrimitives.Multiply(slope.All, term.Sill * named.ValueIn(term), slope.All);
                    if (named.Scale is { } scale)
                    {
                        AddShape(slope, KernelParameter.ScaleShare * term.Sill, scale, u, rungs);
                    }

                    break;
                default:
                    slope.Add(term.Sill, values);
                    break;
            }
        }
    }

    /// <summary>
    /// With derivative data, a change of shape changes the operators too, so central differences stand in.
    /// </summary>
    private void AddTermByDifferences(
        CovarianceTerm term,
        (TermParameter Parameter, Triangle Slope)[] own,
        Observations data
    )
    {
        const double Step = 1e-5;
        using Triangle values = Covariances.OfTerm(term, data);
        Matrix.Add(term.Sill, values);
        foreach ((TermParameter parameter, Triangle slope) in own)
        {
            if (parameter is SillParameter)
            {
                slope.Add(term.Sill, values);
                continue;
            }

            using Triangle above = Covariances.OfTerm(parameter.Moved(term, Step), data);
            using Triangle below = Covariances.OfTerm(parameter.Moved(term, -Step), data);
            above.Add(-1, below);
            slope.Add(term.Sill / (2 * Step), above);
        }
    }
}
