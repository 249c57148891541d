namespace RbfGen;

/// <summary>This class solves a condition of first order for the flux that leaves through the boundary.</summary>
internal static class NaturalCondition
{
    /// <summary>Returns what keeps a condition from being fixed or natural, or null if nothing does.</summary>
    public static string? Objection(Statement condition, Conduction conduction)
    {
        Op op = condition.Written;
        if (op.Order == 0)
        {
            bool isPlain = op is { Nonlinear: [], Terms: [{ Derivative.Subject: { Rates: 0, Eigenvalues: 0 } }] };
            return isPlain ? null : $"needs {condition} to give the value itself, or to hold a flux";
        }

        OpTerm[] slopes = Slopes(op);
        bool isLinearInSlopes =
            op.Order == 1
            && op.Nonlinear.SelectMany(term => term.Arguments).All(argument => argument.Order == 0)
            && slopes.All(term => term.Derivative.Subject == conduction.Value.Terms[0].Derivative.Subject);
        if (!isLinearInSlopes)
        {
            return $"needs {condition} to give the value, or to be linear in the first derivatives of its own field";
        }

        bool mixesLaws = slopes.Any(term => term.Derivative.IsFlux) || op.Nonlinear.Length > 0;
        return conduction.IsNonlinear && slopes is not [{ Derivative.IsFlux: true }] && mixesLaws
            ? $"needs {condition} to be stated with Op.Flux alone, since the conductivity depends on the temperature"
            : null;
    }

    /// <summary>Returns the statement whose residual is -n . flux wherever the condition holds.</summary>
    public static Statement Outflow(Statement condition, Conduction conduction, int dimension)
    {
        Op op = condition.Written;
        OpTerm[] slopes = Slopes(op);
        Op lower = new(op.Terms.Except(slopes), nonlinear: op.Nonlinear);
        Func<Point, double>? Data(Func<Point, double> scale) =>
            condition.Data is { } data ? p => scale(p) * data(p) : null;

        if (slopes is [{ Derivative.IsFlux: true } flux])
        {
            double Reciprocal(Point p) => 1 / Lead(flux.At(p), p, condition);
            return new(condition.Boundary, lower.Times(Reciprocal), Data(Reciprocal));
        }

        // -n . K grad u + scale (B u - g), where the scale cancels the normal derivative. A condition along the
        // conormal leaves no derivative at all.
        Op linearFlux = conduction.LinearNormalFlux();
        Op highest = slopes
            .Select(term => term.Derivative.IsFlux ? linearFlux.Times(term.At) : new Op([term]).AlongAxes(dimension))
            .Aggregate((a, b) => a + b);
        double Scale(Point p) =>
            conduction.Across(p)
            / Lead(highest.Terms.Sum(term => term.At(p) * p.Normal[term.Derivative.Orders.Length - 1]), p, condition);

        bool isConormal = conduction.IsIsotropic && slopes.All(term => term.Derivative.Orders.Length == 0);
        Op outflow = isConormal ? lower.Times(Scale) : (highest + lower).Times(Scale) - linearFlux;
        return conduction.IsNonlinear
            ? new(condition.Boundary, conduction.TimesFactor(outflow, Data(Scale)), null)
            : new(condition.Boundary, outflow, Data(Scale));
    }

    private static OpTerm[] Slopes(Op op) => Array.FindAll(op.Terms, term => term.Derivative.Order == 1);

    private static double Lead(double coefficient, Point p, Statement condition)
    {
        if (coefficient == 0)
        {
            throw new InputException(
                $"At {p}, {condition} has no normal derivative, so it gives no flux. "
                    + "Give that part its own name and condition."
            );
        }

        return coefficient;
    }
}
