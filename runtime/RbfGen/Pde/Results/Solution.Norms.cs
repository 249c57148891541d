namespace RbfGen;

/// <summary>This is the size of an error, as shares of the same measures of the exact solution.</summary>
/// <param name="Largest">The largest magnitude at the points of the rule.</param>
/// <param name="L2">The root of the integral of the square.</param>
/// <param name="Energy">The same for the gradient, if that was given.</param>
public sealed record ErrorNorms(double Largest, double L2, double? Energy);

public sealed partial class Solution
{
    /// <summary>Returns the error of the only field, by the rule of <see cref="Integrate"/>.</summary>
    /// <param name="exact">The exact solution.</param>
    /// <param name="gradient">Its gradient.</param>
    public ErrorNorms Norms(Func<Point, double> exact, Func<Point, double[]>? gradient = null)
    {
        ArgumentNullException.ThrowIfNull(exact);
        (PointSet points, double[] weights) = Rule;
        (double[] Error, double[] Exact) Compared(Op op, Func<Point, double> wanted)
        {
            double[] values = Problem.Tabulate(wanted, points.At(new(Time)), "The exact solution");
            return ([.. Evaluate(points, op).Zip(values, (found, right) => found - right)], values);
        }

        double Square(double[] values) => values.Zip(weights, (value, weight) => weight * value * value).Sum();
        static double Share(double error, double whole)
        {
            if (!(whole > 0))
            {
                throw new InputException(
                    "The exact solution or its gradient is zero, so no error is a share of it. Use LargestError."
                );
            }

            return error / whole;
        }

        (double[] errors, double[] exactValues) = Compared(Op.Identity, exact);
        double largest = Share(Vectors.Largest(errors), Vectors.Largest(exactValues));
        double meanSquare = Share(Square(errors), Square(exactValues));
        if (gradient is null)
        {
            return new(largest, Math.Sqrt(meanSquare), null);
        }

        double slopeError = 0;
        double slopeSize = 0;
        for (int axis = 0; axis < Nodes.Dimension; axis++)
        {
            var slope = Compared(Op.Of(Derivative.Along(axis)), Problem.Component(gradient, axis, Nodes.Dimension)!);
            slopeError += Square(slope.Error);
            slopeSize += Square(slope.Exact);
        }

        return new(largest, Math.Sqrt(meanSquare), Math.Sqrt(Share(slopeError, slopeSize)));
    }

    /// <summary>Returns the same against a formula, whose gradient is derived.</summary>
    public ErrorNorms Norms(ExactSolution exact)
    {
        Func<Point, double>[] slopes =
        [
            .. Enumerable
                .Range(0, Nodes.Dimension)
                .Select(axis => ExactSolution.Apply(Op.Of(Derivative.Along(axis)), Nodes.Dimension, _ => exact)),
        ];
        return Norms(ExactSolution.Apply(Op.Identity, Nodes.Dimension, _ => exact), p =>
            Array.ConvertAll(slopes, slope => slope(p))
        );
    }
}
