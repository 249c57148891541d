using System.ComponentModel;

namespace RbfGen;

/// <summary>
/// This is a function of linear operators' values at a point, which also gives its derivative in each.
/// </summary>
internal delegate double Linearisation(ReadOnlySpan<double> arguments, Point point, Span<double> partials);

/// <summary>This is the term Function(Arguments[0] u, Arguments[1] u, ...).</summary>
internal sealed record NonlinearTerm(string Name, Op[] Arguments, Linearisation Function)
{
    /// <summary>Tells whether it is a multiple of the product of its two arguments.</summary>
    public bool IsProduct { get; init; }

    public NonlinearTerm Times(Func<Point, double> factor) =>
        this with
        {
            Function = (arguments, point, partials) =>
            {
                double value = Function(arguments, point, partials);
                double scale = factor(point);
                System.Numerics.Tensors.TensorPrimitives.Multiply(partials, scale, partials);
                return scale * value;
            },
        };
}

/// <summary>This part holds what only the equations of a problem, and their solutions, can hold.</summary>
public sealed partial class Op
{
    /// <summary>
    /// Gets the derivative along the boundary's outward normal. In a composition the normal is held fixed.
    /// </summary>
    public static Op Normal { get; } = Of(new(0, []) { Normals = 1 });

    /// <summary>Gets the derivative in time.</summary>
    public static Op Dt { get; } = Of(Derivative.None.Of(new(Rates: 1)));

    /// <summary>Gets the second derivative in time.</summary>
    public static Op Dtt { get; } = Of(Derivative.None.Of(new(Rates: 2)));

    /// <summary>Gets the function times the unknown eigenvalue.</summary>
    public static Op Eigenvalue { get; } = Of(Derivative.None.Of(new(Eigenvalues: 1)));

    /// <summary>Gets every derivative in it, those inside nonlinear terms too.</summary>
    internal IEnumerable<Derivative> Derivatives =>
        Terms
            .Select(term => term.Derivative)
            .Concat(Nonlinear.SelectMany(term => term.Arguments).SelectMany(argument => argument.Derivatives));

    /// <summary>
    /// Gets a key that is equal for linear operators that are known to be: those with the same constant coefficients.
    /// </summary>
    internal object Key => Array.TrueForAll(Terms, term => term.Variable is null) ? ToString() : this;

    /// <summary>
    /// Returns one field of a system. Other operators act on it by composition, as in Op.Laplacian * Op.Field("v").
    /// </summary>
    public static Op Field(string name)
    {
        Require.NotBlank(name);
        return Of(Derivative.None.Of(new(name)));
    }

    /// <summary>
    /// Returns the pointwise product of two linear operators' values. Op.Product(Op.Identity, Op.D(1)) is u u_x.
    /// </summary>
    public static Op Product(Op a, Op b)
    {
        if (a.Nonlinear.Length + b.Nonlinear.Length != 0)
        {
            throw new InputException(
                "The factors of a product must be linear. Declare anything more as a [NonlinearOperator]."
            );
        }

        return new(
            [],
            Math.Max(a.Axes, b.Axes),
            nonlinear:
            [
                new($"Product({a}, {b})", [a, b], ((INonlinearOperator)new Multiplication()).Evaluate)
                {
                    IsProduct = true,
                },
            ]
        );
    }

    /// <summary>
    /// Returns the operator that a [NonlinearOperator] type declares. The generated conversion calls this.
    /// </summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Op FromDeclaration(INonlinearOperator declared)
    {
        Op[] arguments = declared.Arguments();
        return new(
            [],
            arguments.Max(argument => argument.Axes),
            nonlinear: [new(declared.GetType().Name, arguments, declared.Evaluate)]
        );
    }

    /// <summary>Returns the same operator with each linear term, inside nonlinear ones too, replaced.</summary>
    internal Op Rewrite(Func<OpTerm, IEnumerable<OpTerm>> change) =>
        new(
            Terms.SelectMany(change),
            Axes,
            Shapes,
            nonlinear: Nonlinear.Select(term =>
                term with
                {
                    Arguments = Array.ConvertAll(term.Arguments, argument => argument.Rewrite(change)),
                }
            )
        );

    /// <summary>Returns its value at some points, given a way to evaluate linear terms there.</summary>
    internal double[] Evaluate(PointSet points, Func<Op, double[]> linear)
    {
        double[] sum = linear(this);
        foreach (NonlinearTerm term in Nonlinear)
        {
            double[][] arguments = Array.ConvertAll(term.Arguments, argument => argument.Evaluate(points, linear));
            var partials = new double[arguments.Length];
            for (int i = 0; i < sum.Length; i++)
            {
                sum[i] += term.Function([.. arguments.Select(argument => argument[i])], points[i], partials);
            }
        }

        return sum;
    }

    /// <summary>Returns the linear terms of one subject, as an operator on a plain function.</summary>
    internal Op Part(Subject subject) =>
        new(
            Terms
                .Where(term => term.Derivative.Subject == subject)
                .Select(term => term with { Derivative = term.Derivative.Of(default) }),
            Axes,
            Shapes
        );

    /// <summary>Returns the operator with normal derivatives written out as the sum of n_i d/dx_i.</summary>
    internal Op AlongAxes(int dimension)
    {
        if (!Derivatives.Any(derivative => derivative.Normals > 0))
        {
            return this;
        }

        IEnumerable<OpTerm> WithOneNormalLess(OpTerm term)
        {
            Derivative along = term.Derivative;
            if (along.Normals == 0)
            {
                return [term];
            }

            var rest = new Derivative(along.Laplacians, along.Orders)
            {
                Normals = along.Normals - 1,
                Stress = along.Stress,
                Subject = along.Subject,
            };
            return Enumerable
                .Range(0, dimension)
                .Select(axis => new OpTerm(rest.Then(Derivative.Along(axis)), 0, p => p.Normal[axis] * term.At(p)));
        }

        return Rewrite(WithOneNormalLess).AlongAxes(dimension);
    }

    [NonlinearOperator]
    private readonly partial record struct Multiplication
    {
        double Apply(Field a, Field b) => a.Value * b.Value;
    }
}
