namespace RbfGen;

/// <summary>This finds points of a solid's boundary, by Newton's method on its signed distance.</summary>
internal readonly struct ZeroSet(Domain solid)
{
    /// <summary>Central differences over this share of the size give a normal to about ten digits.</summary>
    private const double StepShare = 2e-6;

    private const int MostSteps = 12;

    public double Distance(Vec x) => solid.Region.Distance([x.X, x.Y, x.Z]);

    public Vec Gradient(Vec x) => new(Slope(x, 0), Slope(x, 1), Slope(x, 2));

    /// <summary>Returns a point of the boundary near x.</summary>
    /// <param name="x">The start.</param>
    /// <param name="barred">Gives a unit vector along which no step is taken from a point, or zero.</param>
    /// <param name="constrain">Takes each new point back to another surface.</param>
    public Vec Onto(Vec x, Func<Vec, Vec> barred, Func<Vec, Vec>? constrain = null)
    {
        for (int step = 0; step < MostSteps; step++)
        {
            double distance = Distance(x);
            if (Math.Abs(distance) <= solid.Rounding)
            {
                break;
            }

            Vec gradient = Gradient(x).Across(barred(x));
            if (gradient == default)
            {
                break;
            }

            x -= gradient * (distance / Vec.Dot(gradient, gradient));
            x = constrain?.Invoke(x) ?? x;
        }

        return x;
    }

    private double Slope(Vec x, int axis)
    {
        Vec step = Vec.Axis(axis) * (StepShare * solid.Size);
        Vec ahead = x + step;
        Vec behind = x - step;
        return (Distance(ahead) - Distance(behind)) / (ahead[axis] - behind[axis]);
    }
}
