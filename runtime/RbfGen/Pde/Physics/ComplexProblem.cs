using System.Numerics;

namespace RbfGen;

/// <summary>
/// This is a linear equation for one complex field, such as a time-harmonic wave, with its conditions. It is solved as
/// the system of the field's real and imaginary parts, by any method that takes systems. It is immutable: each call
/// returns a new problem.
/// </summary>
public sealed class ComplexProblem
{
    internal const string RealField = "real",
        ImaginaryField = "imaginary";

    private readonly Problem system;

    /// <summary>A problem with no equation yet.</summary>
    public ComplexProblem(NodeSet nodes)
        : this(new Problem(nodes)) { }

    private ComplexProblem(Problem system) => this.system = system;

    /// <summary>States the equation op u = source. The source is zero by default.</summary>
    public ComplexProblem Interior(ComplexOp op, Func<Point, Complex>? source = null) =>
        new(system.Interior(Rows(op), Parts(source)));

    /// <summary>States an equation with real coefficients.</summary>
    public ComplexProblem Interior(Op op, Func<Point, Complex>? source = null) => Interior((ComplexOp)op, source);

    /// <summary>Adds the condition op u = data on a named part. The data are zero by default.</summary>
    public ComplexProblem Boundary(string name, ComplexOp op, Func<Point, Complex>? data = null) =>
        new(system.Boundary(name, Rows(op), Parts(data)));

    /// <summary>Adds a condition with real coefficients.</summary>
    public ComplexProblem Boundary(string name, Op op, Func<Point, Complex>? data = null) =>
        Boundary(name, (ComplexOp)op, data);

    /// <summary>Adds the same condition on several parts.</summary>
    public ComplexProblem Boundary(IEnumerable<string> names, ComplexOp op, Func<Point, Complex>? data = null) =>
        new(system.Boundary(names, Rows(op), Parts(data)));

    /// <summary>Adds the same condition, with real coefficients, on several parts.</summary>
    public ComplexProblem Boundary(IEnumerable<string> names, Op op, Func<Point, Complex>? data = null) =>
        Boundary(names, (ComplexOp)op, data);

    /// <summary>Returns the solution by a method.</summary>
    public ComplexSolution Solve(Method method, SolveOptions? options = null) => new(system.Solve(method, options));

    /// <summary>(A + iB)(u + iv) = (A u - B v) + i (A v + B u).</summary>
    private static Op[] Rows(ComplexOp op)
    {
        ArgumentNullException.ThrowIfNull(op);
        if (op.Real.Nonlinear.Length > 0 || op.Imaginary.Nonlinear.Length > 0)
        {
            throw new InputException(
                "A complex problem is linear. State a nonlinear one as a Problem of two fields.",
                nameof(op)
            );
        }

        Op u = Op.Field(RealField);
        Op v = Op.Field(ImaginaryField);
        return [op.Real * u - op.Imaginary * v, op.Real * v + op.Imaginary * u];
    }

    private static Func<Point, double[]>? Parts(Func<Point, Complex>? function)
    {
        static double[] Split(Complex value) => [value.Real, value.Imaginary];
        return function is null ? null : p => Split(function(p));
    }
}

/// <summary>This is the solution of a <see cref="ComplexProblem"/>.</summary>
public sealed class ComplexSolution
{
    /// <summary>Joins the two fields of a solution, as of one that was saved from <see cref="Parts"/>.</summary>
    /// <exception cref="ArgumentException">Its fields are not "real" and "imaginary".</exception>
    public ComplexSolution(Solution parts)
    {
        ArgumentNullException.ThrowIfNull(parts);
        if (!parts.Fields.Order().SequenceEqual([ComplexProblem.ImaginaryField, ComplexProblem.RealField]))
        {
            throw new InputException(
                "This is not the solution of a complex problem. Give one with the fields real and imaginary.",
                nameof(parts)
            );
        }

        Parts = parts;
    }

    /// <summary>
    /// Gets the solution with the fields "real" and "imaginary", which can be saved, exported and drawn.
    /// </summary>
    public Solution Parts { get; }

    /// <summary>Gets the report of how it was computed, with any warnings.</summary>
    public SolveReport Report => Parts.Report;

    /// <summary>Returns the field, or an operator applied to it, at each target.</summary>
    public Complex[] Evaluate(PointSet targets, Op? op = null, CancellationToken cancellation = default)
    {
        double[] real = Parts[ComplexProblem.RealField].Evaluate(targets, op, cancellation);
        double[] imaginary = Parts[ComplexProblem.ImaginaryField].Evaluate(targets, op, cancellation);
        return [.. real.Zip(imaginary, (re, im) => new Complex(re, im))];
    }

    /// <summary>Returns the field at one point.</summary>
    public Complex At(params double[] coordinates) => Evaluate(PointSet.FromRows([coordinates]))[0];
}
