namespace RbfGen;

/// <summary>
/// These are the terms of an equation that carry its field along: by a given velocity, or by another field.
/// </summary>
internal sealed class Convection
{
    /// <summary>The coefficient of each is the velocity along its axis.</summary>
    private readonly OpTerm[] given;

    /// <summary>These are the products of a value with a slope of the field.</summary>
    private readonly NonlinearTerm[] carried;

    /// <param name="rest">The equation's terms of lower order.</param>
    /// <param name="value">Its field.</param>
    public Convection(Op rest, Op value)
    {
        Subject own = value.Terms[0].Derivative.Subject;
        bool IsSlope(OpTerm term) => term.Derivative.Order == 1 && term.Derivative.Subject == own;

        given = Array.FindAll(rest.Terms, IsSlope);
        carried = Array.FindAll(rest.Nonlinear, term =>
            term is { IsProduct: true, Arguments: [{ Order: 0 }, { Terms: [var slope] }] } && IsSlope(slope)
        );
    }

    public bool IsGiven => given.Length > 0;

    /// <summary>Returns the speed at which the given velocity enters the boundary, or 0 where it leaves.</summary>
    public double Entering(Point p) =>
        Math.Max(0, -given.Sum(term => term.At(p) * p.Normal[term.Derivative.Orders.Length - 1]));

    /// <summary>Returns a linear operator times the speed.</summary>
    public Op SpeedTimes(Op op)
    {
        Op ofGiven = IsGiven ? op.Times(p => Math.Sqrt(given.Sum(term => Math.Pow(term.At(p), 2)))) : new([]);
        Op[] arguments = [op, .. carried.Select(term => term.Arguments[0])];
        return carried.Length == 0
            ? ofGiven
            : ofGiven + new Op([], nonlinear: [new("the speed", arguments, TimesSpeed)]);
    }

    /// <summary>
    /// The first argument is multiplied by the length of the velocity, whose components are the products' factors.
    /// </summary>
    private double TimesSpeed(ReadOnlySpan<double> arguments, Point p, Span<double> partials)
    {
        Span<double> slopes = stackalloc double[2];
        double square = 0;
        for (int k = 0; k < carried.Length; k++)
        {
            double component = carried[k].Function([arguments[k + 1], 1], p, slopes);
            square += component * component;
            partials[k + 1] = component * slopes[0];
        }

        double speed = Math.Sqrt(square);
        partials[0] = speed;
        foreach (ref double partial in partials[1..])
        {
            partial *= speed > 0 ? arguments[0] / speed : 0;
        }

        return speed * arguments[0];
    }
}
