using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// This is a vector field that is fitted to scattered vectors, and has no divergence or no curl anywhere. It is made of
/// the second derivatives of any declared kernel, in two or three dimensions or tangent to the unit sphere. It is
/// immutable and thread-safe.
/// </summary>
public sealed partial class VectorInterpolant
{
    private readonly (Potential Potential, Model Model)[] parts;

    private VectorInterpolant(Description description, VectorStructure structure, IEnumerable<(Potential, Model)> parts)
    {
        About = description;
        Structure = structure;
        this.parts = [.. parts];
    }

    /// <summary>Gets what the field is known to be.</summary>
    public VectorStructure Structure { get; }

    /// <summary>Gets the report of how it was computed, with any warnings. Read them: they are not printed.</summary>
    public FitReport Report => About.Report;

    /// <summary>Gets the kernel of its potentials.</summary>
    public IKernel Kernel => About.Kernel;

    /// <summary>Gets the degree of the polynomial fields that it reproduces, or -1.</summary>
    public int Degree => About.Degree;

    /// <summary>Gets the smoothing, as given or as chosen.</summary>
    public double Smoothing => About.Smoothing;

    /// <summary>Gets the number of coordinates, and of components.</summary>
    public int Dimension => About.Points.Dimension;

    /// <summary>Tells whether it lives on the unit sphere, and is tangent to it.</summary>
    public bool IsOnSphere => About.OnSphere;

    /// <summary>
    /// Gets the part with no divergence in Helmholtz's split. On the sphere the split is unique. In flat space a field
    /// with neither curl nor divergence, such as a steady drift, may lie in either part.
    /// </summary>
    public VectorInterpolant DivergenceFreePart => Part(VectorStructure.DivergenceFree);

    /// <summary>Gets the rest of the field, which has no curl.</summary>
    public VectorInterpolant CurlFreePart => Part(VectorStructure.CurlFree);

    internal Description About { get; }

    /// <summary>Fits vectors with a dense system, of two or three unknowns for each point.</summary>
    /// <param name="points">Where the vectors are known, in two or three dimensions.</param>
    /// <param name="vectors">A row for each point, with a component for each axis. A row with a NaN is skipped.</param>
    /// <param name="kernel">A kernel with second derivatives at r = 0. It is the quintic by default.</param>
    /// <param name="structure">What the field is known to be.</param>
    /// <param name="smoothing">
    /// 0 passes through the data; a large one tends to the least-squares polynomial field.
    /// </param>
    /// <param name="degree">
    /// The degree of the polynomial fields, or -1 for none. By default the lowest that the kernel needs, and at least
    /// 0.
    /// </param>
    /// <param name="options">The other choices.</param>
    /// <exception cref="ArgumentException">
    /// The data or the choices allow no fit. The message gives the cause and the cure.
    /// </exception>
    /// <exception cref="InsufficientMemoryException">The system cannot fit in memory.</exception>
    public static VectorInterpolant Fit(
        PointSet points,
        double[,] vectors,
        IKernel? kernel = null,
        VectorStructure structure = VectorStructure.DivergenceFree,
        double smoothing = 0,
        int? degree = null,
        VectorFitOptions? options = null
    )
    {
        Validate(points, vectors, structure, smoothing, degree);
        kernel ??= new Quintic();
        options ??= new();
        var monitor = new ProgressMonitor(options.Progress, options.Cancellation);
        var problem = VectorProblem.Of(points, vectors, kernel, structure, smoothing, degree, options);
        if (options.AutoSmoothing)
        {
            smoothing = VectorFitter.ChooseSmoothing(problem, monitor.Part(0, FitPlanner.TuningShare));
            problem = problem.SmoothedBy(smoothing);
            monitor = monitor.Part(FitPlanner.TuningShare, 1);
        }

        (Model[] models, FitReport report) = VectorFitter.Solve(problem, monitor);
        monitor.Report(1);
        var description = new Description(
            kernel,
            problem.Scalar.Kernel,
            problem.Points,
            problem.OnSphere,
            problem.Scalar.Degree,
            smoothing,
            report,
            options.Names
        );
        return new(description, structure, problem.Potentials.Zip(models));
    }

    /// <summary>
    /// Returns the field, or an operator applied to each component: a row for each target, and a column for each axis.
    /// On the sphere, the derivatives that mean something are <see cref="Op.SurfaceGradient"/> and
    /// <see cref="Op.LaplaceBeltrami"/>.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// The dimension is wrong, or the operator does not exist at a target that is a data point.
    /// </exception>
    public double[,] Evaluate(
        PointSet targets,
        Op? op = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(targets);
        targets.RequireDimension(Dimension, nameof(targets), "data points");
        op ??= Op.Identity;
        op.RequireDimension(Dimension);
        if (IsOnSphere)
        {
            VectorProblem.RequireOnSphere(targets);
        }

        // A fast sum's error would show as divergence, so the sums are direct.
        var sums = new SumOptions { Method = SumMethod.Direct };
        var monitor = new ProgressMonitor(progress, cancellation);
        var field = new double[targets.Count, Dimension];
        for (int axis = 0; axis < Dimension; axis++)
        {
            var component = new double[targets.Count];
            foreach ((int index, (Potential potential, Model model)) in parts.Index())
            {
                Op own = potential.Then(op, axis);
                ProgressMonitor share = monitor.Share(axis, Dimension).Share(index, parts.Length);
                if (own.Terms.Length > 0)
                {
                    TensorPrimitives.Add(component, model.With(sums).Evaluate(new(targets, own), share), component);
                }
            }

            for (int i = 0; i < targets.Count; i++)
            {
                field[i, axis] = component[i];
            }
        }

        return field;
    }

    private static void Validate(
        PointSet points,
        double[,] vectors,
        VectorStructure structure,
        double smoothing,
        int? degree
    )
    {
        ArgumentNullException.ThrowIfNull(points);
        ArgumentNullException.ThrowIfNull(vectors);
        Require.AtLeast(degree ?? 0, -1, nameof(degree));
        if (points.Dimension is not (2 or 3))
        {
            throw new InputException(
                $"The points have {points.Dimension} coordinate(s). A vector field needs 2 or 3.",
                nameof(points)
            );
        }

        if (vectors.GetLength(0) != points.Count || vectors.GetLength(1) != points.Dimension)
        {
            throw new InputException(
                $"There are {vectors.GetLength(0)} vectors of {vectors.GetLength(1)} component(s). "
                    + $"Give a row for each of the {points.Count} points, with {points.Dimension} components.",
                nameof(vectors)
            );
        }

        if (!Enum.IsDefined(structure))
        {
            throw new InputException("Give one of the three members of VectorStructure.", nameof(structure));
        }

        if (!(smoothing >= 0 && double.IsFinite(smoothing)))
        {
            throw new InputException("Give a finite smoothing of at least 0.", nameof(smoothing));
        }
    }

    private VectorInterpolant Part(VectorStructure structure) =>
        new(
            About,
            structure,
            parts.Where(part => part.Potential.IsDivergenceFree == (structure == VectorStructure.DivergenceFree))
        );

    /// <summary>This holds what a fit and its two parts share. Code is the kernel as the expansions have it.</summary>
    internal sealed record Description(
        IKernel Kernel,
        KernelCode Code,
        PointSet Points,
        bool OnSphere,
        int Degree,
        double Smoothing,
        FitReport Report,
        string[] Names
    );
}
