using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// These are distinct points with their vectors, as the equations of a fit: one for each direction at each point. In
/// flat space the directions are the axes. On the sphere they are two tangents.
/// </summary>
/// <param name="Scalar">The kernel, the points, and the values along each direction as its columns.</param>
/// <param name="Potentials">The field's potentials.</param>
/// <param name="OnSphere">Whether the field is tangent to the unit sphere.</param>
internal sealed record VectorProblem(FitProblem Scalar, Potential[] Potentials, bool OnSphere)
{
    /// <summary>
    /// Vectors are tangent if their radial parts are below this share of the largest, as six digits leave them.
    /// </summary>
    private const double Tangent = 1e-5;

    public PointSet Points => Scalar.Points;

    public int Directions => Scalar.Columns;

    public int Rows => Directions * Points.Count;

    public string[] Warnings { get; private init; } = [];

    public int SkippedRows { get; private init; }

    /// <summary>Gets what each direction's equations take of each potential. Null where they take nothing.</summary>
    public Functionals?[][] Observations { get; private init; } = [];

    public static VectorProblem Of(
        PointSet points,
        double[,] vectors,
        IKernel kernel,
        VectorStructure structure,
        double smoothing,
        int? degree,
        VectorFitOptions options
    )
    {
        int dimension = points.Dimension;
        double[] values =
        [
            .. Enumerable.Range(0, dimension * points.Count).Select(k => vectors[k % points.Count, k / points.Count]),
        ];
        double[] smoothings = [.. Enumerable.Repeat(options.AutoSmoothing ? 1 : smoothing, points.Count)];
        (RowMap rows, KdTree tree, double[] merged) = RowMap.Of(
            points,
            values,
            smoothings,
            options.Duplicates,
            options.Cancellation
        );
        PointSet distinct = tree.Points;
        if (distinct.Count == 0)
        {
            throw new InputException(
                "No point has all the components of its vector. Give at least one.",
                nameof(vectors)
            );
        }

        double[] components = rows.Merge(values, dimension, 0, options.Wording);
        double radial = RadialShare(distinct, components);
        bool onSphere = options.OnSphere ?? (radial <= Tangent);
        if (onSphere)
        {
            RequireOnSphere(distinct);
        }

        FitProblem space = Stencils.Space(distinct, kernel, 0);
        RequireSmooth(space.Kernel);

        // The potential's polynomial is one degree above the field's.
        int needed = Definiteness.Of(space.Kernel, distinct.Diameter).Degree;
        FitProblem scalar = space with
        {
            Degree = degree ?? Math.Max(0, needed - 1),
            Smoothing = merged,
            Values = onSphere ? AlongTangents(distinct, components) : components,
            Columns = onSphere ? 2 : dimension,
            Wording = options.Wording,
            Tree = new(tree),
        };
        var problem = new VectorProblem(scalar, Potential.Of(structure, dimension, onSphere), onSphere);
        return problem with
        {
            Observations = Array.ConvertAll(problem.Potentials, problem.Observe),
            SkippedRows = rows.Targets.Count(target => target < 0),
            Warnings =
                onSphere && radial > Tangent
                    ?
                    [
                        Invariant(
                            $"The vectors have radial parts of up to {radial:G2} of the largest. Those were dropped."
                        ),
                    ]
                    : [],
        };
    }

    public static void RequireOnSphere(PointSet points)
    {
        if (points.Count > 0 && points is not { Dimension: 3, IsOnUnitSphere: true })
        {
            throw new InputException(
                "The field lives on the unit sphere, and some points are not on it. "
                    + "Give unit vectors, as Sphere.FromDegrees does. "
                    + "For a field in space, fit it with OnSphere = false."
            );
        }
    }

    public VectorProblem SmoothedBy(double factor) => this with { Scalar = Scalar.SmoothedBy(factor) };

    private static void RequireSmooth(KernelCode kernel)
    {
        if (!(kernel.Smoothness > 2))
        {
            throw new InputException(
                $"A vector field is made of the kernel's second derivatives, and {kernel} has none at r = 0. "
                    + "Use a smoother kernel, such as the quintic."
            );
        }
    }

    /// <summary>Returns the largest radial part over the largest component, or infinity off the unit sphere.</summary>
    private static double RadialShare(PointSet points, double[] components)
    {
        if (points is not { Dimension: 3, IsOnUnitSphere: true })
        {
            return double.PositiveInfinity;
        }

        double radial = Enumerable.Range(0, points.Count).Max(i => Math.Abs(Along(points[i].ToArray(), components, i)));
        return radial == 0 ? 0 : radial / Vectors.Largest(components);
    }

    private static double Along(double[] direction, double[] components, int point) =>
        Enumerable.Range(0, 3).Sum(axis => direction[axis] * components[axis * (components.Length / 3) + point]);

    private static double[] AlongTangents(PointSet points, double[] components) =>
        [
            .. Enumerable
                .Range(0, 2 * points.Count)
                .Select(k =>
                    Along(Sphere.EastAndNorth(points[k % points.Count])[k / points.Count], components, k % points.Count)
                ),
        ];

    private Functionals?[] Observe(Potential potential)
    {
        Op OnTangent(int direction) =>
            Enumerable
                .Range(0, 3)
                .Select(axis => potential.Then(Op.Identity, axis).Times(p => Sphere.EastAndNorth(p)[direction][axis]))
                .Aggregate((a, b) => a + b);
        Functionals? Observation(int direction)
        {
            Op op = OnSphere ? OnTangent(direction) : potential.Then(Op.Identity, direction);
            return op.Terms.Length == 0 ? null : new Functionals(Points, op).Tabulated();
        }

        return [.. Enumerable.Range(0, Directions).Select(Observation)];
    }
}
