namespace RbfGen;

/// <summary>
/// This is a statement at the points of a rule, with the operator on the test functions that it meets there. One
/// without a test is a constraint.
/// </summary>
internal sealed record WeakTerm(Statement Statement, Samples Samples, Op? Test);

/// <summary>
/// These are Galerkin's equations for an operator of order 2m. Integrating the energy back by parts on each cell gives
/// the equation times v, less the natural conditions and the jumps between cells times normal derivatives of v. That
/// form needs no derivative of a coefficient, and a solution that lies in the space meets it whatever the rule.
/// </summary>
internal static class WeakForm
{
    public static WeakTerm[] Of(PosedProblem problem, ShapeSet shapes)
    {
        Statement equation = problem.Equations[0];
        int dimension = problem.Nodes.Dimension;
        Op field = Op.Field(problem.Fields[0]);
        int order = equation.Op.Order;
        List<WeakTerm> terms = [new(equation, shapes.Inside(), Op.Identity)];
        foreach (var source in problem.PointSources)
        {
            Statement load = equation with { Op = 0 * field, Data = _ => source.Strength };
            terms.Add(new(load, new(PointSet.FromRows([source.Place]), [1]), Op.Identity));
        }

        if (shapes.Seams(order - 1) is { } seams)
        {
            var jump = new Statement("a seam", (Op.Normal.Power(order - 1) * field).AlongAxes(dimension), null);
            terms.Add(Natural(problem, jump, seams));
        }

        foreach (BoundaryPart part in problem.Parts)
        {
            foreach (Statement condition in part.Conditions)
            {
                bool isEssential = 2 * condition.Op.Order < order;
                terms.Add(
                    isEssential
                        ? new(condition, shapes.On(part, fits: true), null)
                        : Natural(problem, condition, shapes.On(part, fits: false))
                );
                if (!isEssential && condition.Op.Order == 3)
                {
                    terms.Add(CornerForces(problem, part, condition, shapes.Ends(part)));
                }
            }
        }

        return [.. terms.Where(term => term.Samples.Points.Count > 0)];
    }

    /// <summary>
    /// Tests a natural condition by a normal derivative of v, scaled so that it cancels what integrating by parts
    /// leaves.
    /// </summary>
    private static WeakTerm Natural(PosedProblem problem, Statement condition, Samples samples)
    {
        int dimension = problem.Nodes.Dimension;
        Op equation = problem.Equations[0].Op;
        int testOrder = equation.Order - 1 - condition.Op.Order;
        Func<Point, double[], double> ofEquation = Symbol(equation, dimension);
        Func<Point, double[], double> ofCondition = Symbol(condition.Op, dimension);
        double Factor(Point p)
        {
            double[] normal = p.Normal.ToArray();
            double lead = ofCondition(p, normal);
            if (lead == 0)
            {
                throw new InputException(
                    $"At {p}, {condition} has no linear term in the highest normal derivative, so it is not "
                        + "natural. Give that part its own name and condition."
                );
            }

            return (testOrder % 2 == 0 ? -1 : 1) * ofEquation(p, normal) / lead;
        }

        return new(condition, samples, Op.Normal.Power(testOrder).AlongAxes(dimension).Times(Factor));
    }

    /// <summary>
    /// The twisting moment of a free edge leaves a force at each corner. Its stiffness is what the shear has of u_ntt
    /// beyond the equation's share.
    /// </summary>
    private static WeakTerm CornerForces(PosedProblem problem, BoundaryPart part, Statement shear, Samples corners)
    {
        int dimension = problem.Nodes.Dimension;
        Func<Point, double[], double> ofEquation = Symbol(problem.Equations[0].Op, dimension);
        Func<Point, double[], double> ofShear = Symbol(shear.Op, dimension);
        static double[] Turned(Point p, double along, double across) =>
            [along * p.Normal.X - across * p.Normal.Y, along * p.Normal.Y + across * p.Normal.X];

        // This sums a symbol's terms that are even in the tangent, other than the purely normal one.
        static double Even(Func<Point, double[], double> symbol, Point p) =>
            (symbol(p, Turned(p, 1, 1)) + symbol(p, Turned(p, 1, -1))) / 2 - symbol(p, Turned(p, 1, 0));
        double Stiffness(Point p)
        {
            double[] normal = Turned(p, 1, 0);
            double inShear = Even(ofShear, p) * ofEquation(p, normal) / ofShear(p, normal);
            double inEquation = (Even(ofEquation, p) - ofEquation(p, Turned(p, 0, 1))) / 2;
            return inShear - inEquation;
        }

        Op tangential = Op.D(0, 1).Times(p => p.Normal.X) - Op.D(1, 0).Times(p => p.Normal.Y);
        Op twist = tangential * Op.Normal * Op.Field(problem.Fields[0]);
        return new(new(part.Name, twist.AlongAxes(dimension), null), corners, Op.Identity.Times(Stiffness));
    }

    /// <summary>Returns what keeps one equation of order 2 or 4 from having such a form, if anything does.</summary>
    public static string? Objection(PosedProblem problem)
    {
        Op equation = problem.Equations[0].Op;
        int order = equation.Order;
        if (equation.Nonlinear.SelectMany(term => term.Arguments).Any(argument => argument.Order == order))
        {
            return "needs an equation that is linear in its highest derivatives";
        }

        // The conditions of orders k and order - 1 - k do work on one another, and a part needs one of each such pair.
        int PairOf(Statement condition) => Math.Min(condition.Op.Order, order - 1 - condition.Op.Order);
        bool HasOneOfEachPair(BoundaryPart part) =>
            part.Conditions.Select(PairOf).Order().SequenceEqual(Enumerable.Range(0, order / 2));
        string wanted = order == 2 ? "the value or the flux" : "the value or the shear, and the slope or the moment";
        return Array.Find(problem.Parts, part => !HasOneOfEachPair(part)) is { } part
            ? $"needs on '{part.Name}' {wanted}"
            : null;
    }

    /// <summary>
    /// Returns the highest linear terms, with the components of a direction in the place of derivatives.
    /// </summary>
    private static Func<Point, double[], double> Symbol(Op op, int dimension)
    {
        OpTerm[] highest = new Op(
            op.Terms.Where(term => term.Derivative.Order == op.Order)
                .Select(term => term with { Derivative = term.Derivative.Of(default) })
        )
            .AsPartials(dimension)
            .Terms;
        return (p, direction) =>
            highest.Sum(term =>
                term.Derivative.Orders.Select((power, axis) => Math.Pow(direction[axis], power))
                    .Aggregate(term.At(p), (a, b) => a * b)
            );
    }
}
