namespace RbfGen;

/// <summary>
/// A statement at the points of a rule, with the operator on the test functions that it meets there. One without a test
/// is a constraint.
/// </summary>
internal sealed record WeakTerm(Statement Statement, Samples Samples, Op? Test);

/// <summary>
/// Galerkin's equations for an operator of order 2m. Integrating the energy back by parts on each cell gives the
/// equation times v, less the natural conditions and the jumps between cells times normal derivatives of v. That form
/// needs no derivative of a coefficient, and a solution that lies in the space meets it whatever the rule.
/// </summary>
internal static class WeakForm
{
    public static WeakTerm[] Of(PosedProblem problem, ShapeSet shapes)
    {
        Statement equation = problem.Equations[0];
        int d = problem.Nodes.Dimension;
        Op field = Op.Field(problem.Fields[0]);
        int order = equation.Op.Order;
        Func<Point, double[], double> symbol = Symbol(equation.Op, d);
        WeakTerm Natural(Statement condition, Samples samples)
        {
            int rest = order - 1 - condition.Op.Order;
            Func<Point, double[], double> own = Symbol(condition.Op, d);
            return new(
                condition,
                samples,
                Op.Normal.Power(rest)
                    .AlongAxes(d)
                    .Times(p =>
                        own(p, p.Normal.ToArray()) is var lead and not 0
                            ? (rest % 2 == 0 ? -1 : 1) * symbol(p, p.Normal.ToArray()) / lead
                            : throw new InputException(
                                $"At {p}, {condition} has no linear term in the highest normal derivative, so "
                                    + "it is not natural. Give that part its own name and condition."
                            )
                    )
            );
        }

        // The twisting moment of a free edge leaves a force at each corner. Its stiffness is what the shear has of
        // u_ntt beyond the equation's share.
        WeakTerm CornerForces(BoundaryPart part, Statement shear)
        {
            Func<Point, double[], double> own = Symbol(shear.Op, d);
            static double[] Turned(Point p, double along, double across) =>
                [along * p.Normal.X - across * p.Normal.Y, along * p.Normal.Y + across * p.Normal.X];
            static double Even(Func<Point, double[], double> of, Point p) =>
                (of(p, Turned(p, 1, 1)) + of(p, Turned(p, 1, -1))) / 2 - of(p, Turned(p, 1, 0));
            Op twist = (Op.D(0, 1).Times(p => p.Normal.X) - Op.D(1, 0).Times(p => p.Normal.Y)) * Op.Normal * field;
            return new(
                new(part.Name, twist.AlongAxes(d), null),
                shapes.Ends(part),
                Op.Identity.Times(p =>
                    Even(own, p) * symbol(p, Turned(p, 1, 0)) / own(p, Turned(p, 1, 0))
                    - (Even(symbol, p) - symbol(p, Turned(p, 0, 1))) / 2
                )
            );
        }

        WeakTerm[] terms =
        [
            new(equation, shapes.Inside(), Op.Identity),
            .. problem.PointSources.Select(source => new WeakTerm(
                equation with
                {
                    Op = 0 * field,
                    Data = _ => source.Strength,
                },
                new(PointSet.FromRows([source.Place]), [1]),
                Op.Identity
            )),
            .. shapes.Seams(order - 1) is { } seams
                ? [Natural(new("a seam", (Op.Normal.Power(order - 1) * field).AlongAxes(d), null), seams)]
                : Array.Empty<WeakTerm>(),
            .. problem.Parts.SelectMany(part =>
                part.Conditions.SelectMany(condition =>
                    (WeakTerm[])(
                        2 * condition.Op.Order < order ? [new(condition, shapes.On(part, fits: true), null)]
                        : condition.Op.Order == 3
                            ? [Natural(condition, shapes.On(part, fits: false)), CornerForces(part, condition)]
                        : [Natural(condition, shapes.On(part, fits: false))]
                    )
                )
            ),
        ];
        return Array.FindAll(terms, term => term.Samples.Points.Count > 0);
    }

    /// <summary>What keeps one equation of order 2 or 4 from having such a form, if anything does.</summary>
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

    /// <summary>The highest linear terms, with the components of a direction in the place of derivatives.</summary>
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
