using System.ComponentModel;

namespace RbfGen;

/// <summary>
/// This attribute marks a <c>readonly partial record struct</c> whose method <c>double Value(Point p)</c> is a function
/// of the coordinates and the time. The generator differentiates it, and the type then converts to
/// <see cref="ExactSolution"/>.
/// </summary>
[AttributeUsage(AttributeTargets.Struct | AttributeTargets.Class)]
public sealed class ExactSolutionAttribute : Attribute
{
    /// <summary>
    /// Gets the highest order of derivative to generate, in space and time together, from 2 to 16. It is 2 by default.
    /// </summary>
    public int MaxOrder { get; set; } = 2;
}

/// <summary>This is a formula with its analytic derivatives, from which a problem's data can be manufactured.</summary>
public sealed class ExactSolution
{
    /// <summary>The generated code that reaches an order, if there can be any.</summary>
    private readonly Func<int, IExactSolution> toOrder;

    internal ExactSolution(Func<int, IExactSolution> toOrder) => this.toOrder = toOrder;

    /// <summary>
    /// Returns the function that an [ExactSolution] type declares. The generated conversion calls this.
    /// </summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static ExactSolution FromDeclaration(IExactSolution declared) => new(_ => declared);

    /// <summary>Returns the function at each target.</summary>
    /// <param name="targets">The points.</param>
    /// <param name="op">An operator to apply to it.</param>
    /// <param name="time">The time.</param>
    public double[] Evaluate(PointSet targets, Op? op = null, double time = 0) =>
        targets.At(new(time)).Map(Apply(op ?? Op.Identity, targets.Dimension, _ => this));

    /// <summary>Returns an operator applied to the formula of each field.</summary>
    internal static Func<Point, double> Apply(Op op, int dimension, Func<string?, ExactSolution> field)
    {
        Op written = op.AlongAxes(dimension);
        Func<Point, double> Linear(Op linear)
        {
            Func<Point, double>[] parts =
            [
                .. linear
                    .Terms.Select(term => term.Derivative.Subject)
                    .Distinct()
                    .Select(subject =>
                        field(subject.Field).Apply(linear.Part(subject).AsPartials(dimension), subject.Rates)
                    ),
            ];
            return p => parts.Sum(part => part(p));
        }

        Func<Point, double> sum = Linear(written);
        foreach (NonlinearTerm term in written.Nonlinear)
        {
            Func<Point, double> before = sum;
            Func<Point, double>[] arguments = Array.ConvertAll(term.Arguments, Linear);
            sum = p =>
                before(p)
                + term.Function([.. arguments.Select(argument => argument(p))], p, new double[arguments.Length]);
        }

        return sum;
    }

    private Func<Point, double> Apply(Op partials, int rates)
    {
        IExactSolution code = toOrder(partials.Order + rates);
        if (partials.Order + rates > code.MaxOrder)
        {
            throw new InputException(
                $"A derivative of order {partials.Order + rates} of {code} is needed, but it is generated to "
                    + $"order {code.MaxOrder}. Declare it with that MaxOrder."
            );
        }

        // A derivative along a variable that the formula does not read is not listed: it is zero.
        int[][] listed = code.Orders();
        int PlaceOf(OpTerm term) =>
            Array.FindIndex(listed, orders => orders[0] == rates && term.Derivative.Is(0, orders.AsSpan(1)));
        (OpTerm Term, int Place)[] terms =
        [
            .. partials.Terms.Select(term => (Term: term, Place: PlaceOf(term))).Where(entry => entry.Place >= 0),
        ];
        return p =>
        {
            Span<double> values = stackalloc double[listed.Length];
            code.Evaluate(p, values);
            double sum = 0;
            foreach ((OpTerm term, int place) in terms)
            {
                sum += term.At(p) * values[place];
            }

            return sum;
        };
    }
}
