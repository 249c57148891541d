using System.ComponentModel;
using System.Globalization;
using static System.FormattableString;

namespace RbfGen;

/// <summary>This is a derivative times Constant + Variable(point).</summary>
internal sealed record OpTerm(Derivative Derivative, double Constant, Func<Point, double>? Variable)
{
    public double At(Point point)
    {
        double value = Variable is null ? Constant : Constant + Variable(point);
        if (!double.IsFinite(value))
        {
            throw new InputException(
                Invariant($"The operator's coefficient of {Derivative} is {value} at {point}. ")
                    + "Make it finite at every point where the operator is applied."
            );
        }

        return value;
    }
}

/// <summary>
/// This is a differential operator. Operators are immutable; they add, compose, and scale by numbers or by functions of
/// the point.
/// </summary>
public sealed partial class Op
{
    private readonly string? name;

    internal Op(
        IEnumerable<OpTerm> terms,
        int axes = 0,
        IEnumerable<OperatorCode>? shapes = null,
        string? name = null,
        IEnumerable<NonlinearTerm>? nonlinear = null
    )
    {
        List<OpTerm> merged = [];
        foreach (OpTerm term in terms)
        {
            int like = merged.FindIndex(other => other.Derivative.Is(term.Derivative));
            if (like < 0)
            {
                merged.Add(term);
                continue;
            }

            Func<Point, double>? first = merged[like].Variable;
            Func<Point, double>? second = term.Variable;
            merged[like] = new(
                term.Derivative,
                merged[like].Constant + term.Constant,
                first is null || second is null ? first ?? second : p => first(p) + second(p)
            );
        }

        Terms = [.. merged.Where(term => term.Constant != 0 || term.Variable is not null)];
        Axes = merged.Aggregate(axes, (most, term) => Math.Max(most, term.Derivative.Orders.Length));
        Nonlinear = [.. nonlinear ?? []];
        Order = Derivatives.Aggregate(0, (highest, derivative) => Math.Max(highest, derivative.Order));
        Shapes = [.. shapes ?? []];
        this.name = name;
    }

    /// <summary>Gets the function itself.</summary>
    public static Op Identity { get; } = Of(Derivative.None);

    /// <summary>Gets the sum of the second derivatives, in whatever dimension the points have.</summary>
    public static Op Laplacian { get; } = Of(new(1, []));

    /// <summary>Gets the Laplacian of the Laplacian.</summary>
    public static Op Bilaplacian { get; } = Of(new(2, []));

    /// <summary>Gets the Laplacian along the unit sphere or circle, on which targets and centres must lie.</summary>
    public static Op LaplaceBeltrami { get; } = Of(new(0, []) { Beltramis = 1 });

    /// <summary>Gets the order of the highest derivative in space.</summary>
    public int Order { get; }

    internal OpTerm[] Terms { get; }

    internal NonlinearTerm[] Nonlinear { get; }

    /// <summary>Gets the number of axes that it names, which the points must have.</summary>
    internal int Axes { get; }

    /// <summary>Gets the generated code of the declarations that it was made from.</summary>
    internal OperatorCode[] Shapes { get; }

    internal bool IsIdentity =>
        Terms is [{ Derivative: { Order: 0, IsPlain: true }, Constant: 1, Variable: null }] && Nonlinear is [];

    internal bool IsOnSphere => Array.Exists(Terms, term => term.Derivative.Beltramis > 0);

    /// <summary>
    /// Returns the partial derivative with these orders along the axes: D(2, 1) is u_xxy. Axes that are left off have
    /// order 0.
    /// </summary>
    public static Op D(params int[] orders)
    {
        if (orders.Length <= 0 || !orders.All(order => order is >= 0 and <= 1000))
        {
            throw new InputException("Give an order of at least 0 for each axis, as in Op.D(1, 0).", nameof(orders));
        }

        return new([new(new(0, orders), 1, null)], orders.Length);
    }

    /// <summary>
    /// Returns the operator that a [DifferentialOperator] type declares. The generated conversion calls this.
    /// </summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Op FromDeclaration(IDeclaredOperator declared)
    {
        OperatorCode code = declared.Code;
        return new(
            code.Terms.Select(term =>
                code.DependsOnPoint
                    ? new OpTerm(term, 0, p => declared.Apply(new(term), p))
                    : new(term, declared.Apply(new(term), default), null)
            ),
            shapes: [code],
            name: code.Name
        );
    }

    /// <summary>Returns the sum.</summary>
    public static Op operator +(Op a, Op b) =>
        new(
            [.. a.Terms, .. b.Terms],
            Math.Max(a.Axes, b.Axes),
            a.Shapes.Union(b.Shapes),
            nonlinear: [.. a.Nonlinear, .. b.Nonlinear]
        );

    /// <summary>Returns the difference.</summary>
    public static Op operator -(Op a, Op b) => a + -b;

    /// <summary>Returns the negative.</summary>
    public static Op operator -(Op a) => -1 * a;

    /// <summary>Returns a multiple.</summary>
    public static Op operator *(double factor, Op a) =>
        new(
            a.Terms.Select(term => new OpTerm(
                term.Derivative,
                factor * term.Constant,
                term.Variable is { } variable ? p => factor * variable(p) : null
            )),
            a.Axes,
            a.Shapes,
            nonlinear: a.Nonlinear.Select(term => term.Times(_ => factor))
        );

    /// <summary>Returns a multiple.</summary>
    public static Op operator *(Op a, double factor) => factor * a;

    /// <summary>Returns a complex multiple.</summary>
    public static ComplexOp operator *(System.Numerics.Complex factor, Op a) => factor * (ComplexOp)a;

    /// <summary>Returns a fraction.</summary>
    public static Op operator /(Op a, double divisor) => 1 / divisor * a;

    /// <summary>Returns the operator times a function of the point.</summary>
    public static Op operator *(Func<Point, double> factor, Op a) => a.Times(factor);

    /// <summary>Returns the operator times a function of the point. The function is not differentiated.</summary>
    public static Op operator *(Op a, Func<Point, double> factor) => a.Times(factor);

    /// <summary>Returns the composition: <paramref name="inner"/> first.</summary>
    /// <exception cref="ArgumentException">
    /// <paramref name="inner"/> is not linear, or a variable coefficient of it would have to be differentiated.
    /// </exception>
    public static Op operator *(Op outer, Op inner)
    {
        bool differentiates = outer.Derivatives.Any(derivative => derivative.Order + derivative.Subject.Rates > 0);
        if (
            inner.Nonlinear.Length > 0
            || (differentiates && Array.Exists(inner.Terms, term => term.Variable is not null))
        )
        {
            throw new InputException(
                "The inner operator has variable coefficients or is not linear, so its derivatives are not "
                    + "known. For div(k grad u), use Op.Diffusion(k). The product rule is wrong where k jumps, as "
                    + "between materials: it loses the continuity of the flux, which Method.Weak keeps.",
                nameof(inner)
            );
        }

        Op composed = outer.Rewrite(second =>
            inner.Terms.SelectMany(first =>
                (
                    first.Variable is null ? first.Constant * new Op([second]) : new Op([second]).Times(first.At)
                ).Terms.Select(term => term with { Derivative = term.Derivative.Then(first.Derivative) })
            )
        );
        return new(composed.Terms, Math.Max(outer.Axes, inner.Axes), outer.Shapes, nonlinear: composed.Nonlinear);
    }

    /// <summary>
    /// Returns the operator times a function of the point, which may be called from several threads at once.
    /// </summary>
    public Op Times(Func<Point, double> factor)
    {
        ArgumentNullException.ThrowIfNull(factor);
        return new(
            Terms.Select(term => new OpTerm(term.Derivative, 0, p => factor(p) * term.At(p))),
            Axes,
            Shapes,
            nonlinear: Nonlinear.Select(term => term.Times(factor))
        );
    }

    /// <summary>
    /// Returns the operator applied <paramref name="times"/> times. Its coefficients must be constant.
    /// </summary>
    public Op Power(int times)
    {
        Require.AtLeast(times, 0);
        return Enumerable.Repeat(this, times).Aggregate(Identity, (product, factor) => product * factor);
    }

    /// <summary>Returns the operator as a formula, with f(p) for a variable coefficient.</summary>
    public override string ToString()
    {
        static string Factor(OpTerm term) =>
            term switch
            {
                { Variable: not null } => "f(p) * ",
                { Constant: 1 } => "",
                _ => term.Constant.ToString(CultureInfo.InvariantCulture) + " * ",
            };
        IEnumerable<string> terms = Terms
            .Select(term => Factor(term) + term.Derivative)
            .Concat(Nonlinear.Select(term => term.Name));
        return name ?? string.Join(" + ", terms.DefaultIfEmpty("0"));
    }

    internal static Op Of(Derivative derivative) => new([new(derivative, 1, null)]);

    /// <summary>
    /// Returns the same operator in the coordinates u = map x, as a sum of partial derivatives. Variable coefficients
    /// still take x.
    /// </summary>
    internal Op InCoordinates(double[,] map)
    {
        int dimension = map.GetLength(1);
        RequireDimension(dimension);
        if (IsOnSphere)
        {
            return InSpace(dimension).InCoordinates(map);
        }

        if (Order == 0)
        {
            return new(Terms);
        }

        // d/dx_axis = the sum over k of map[k, axis] d/du_k
        Op Partial(int axis) =>
            new(
                Enumerable
                    .Range(0, map.GetLength(0))
                    .Where(k => map[k, axis] != 0)
                    .Select(k => new OpTerm(Derivative.Along(k), map[k, axis], null))
            );
        Op[] partials = [.. Enumerable.Range(0, dimension).Select(Partial)];
        bool hasLaplacian = Array.Exists(Terms, term => term.Derivative.Laplacians > 0);
        var laplacian = new Op(hasLaplacian ? partials.SelectMany(partial => (partial * partial).Terms) : []);
        OpTerm[] Mapped(OpTerm term)
        {
            Op derivative = laplacian.Power(term.Derivative.Laplacians);
            foreach ((int axis, int order) in term.Derivative.Orders.Index())
            {
                derivative *= partials[axis].Power(order);
            }

            var coefficient = new Op([term with { Derivative = Derivative.None }]);
            return (coefficient * derivative).Terms;
        }

        return new(Terms.SelectMany(Mapped));
    }

    /// <summary>Returns the same operator with its Laplacians written out.</summary>
    internal Op AsPartials(int dimension) => InCoordinates(Diagonal([.. Enumerable.Repeat(1.0, dimension)]));

    internal static double[,] Diagonal(double[] entries)
    {
        var map = new double[entries.Length, entries.Length];
        for (int axis = 0; axis < entries.Length; axis++)
        {
            map[axis, axis] = entries[axis];
        }

        return map;
    }

    /// <summary>Refuses an operator that cannot act on a plain function of this many coordinates.</summary>
    internal void RequireDimension(int dimension)
    {
        RequireAxes(dimension);
        if (Nonlinear.Length > 0 || !Array.TrueForAll(Terms, term => term.Derivative.IsPlain))
        {
            throw new InputException(
                $"The operator {this} is not linear, or names a field, the normal, a conductivity, the time "
                    + "or an eigenvalue. "
                    + "Use it in a Problem, or on a Solution."
            );
        }
    }

    internal void RequireAxes(int dimension)
    {
        if (Axes > dimension)
        {
            throw new InputException(
                $"The operator {this} names {Axes} axes, but the points have {dimension}. "
                    + "Give one order for each coordinate."
            );
        }
    }
}
