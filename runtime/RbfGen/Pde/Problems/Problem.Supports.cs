namespace RbfGen;

/// <summary>This holds some displacements at zero, at a point or along a line.</summary>
/// <param name="Name">The name of its reaction.</param>
/// <param name="Path">One point, or the corners of a line.</param>
/// <param name="Held">The displacements, each a sum of multiples of the fields.</param>
internal sealed record Support(string Name, Vec[] Path, Op[] Held);

/// <summary>This is a force at a point, or on each unit of a line's length.</summary>
internal sealed record Load(Vec[] Path, Vec Force);

/// <summary>This part holds the supports and loads of a solid that act on no area.</summary>
public sealed partial class Problem
{
    internal Support[] Supports { get; private set; } = [];

    internal Load[] Loads { get; private set; } = [];

    /// <summary>Holds a solid at a point. In a body of revolution the point is a ring.</summary>
    /// <param name="name">The name under which <see cref="Solution.Reaction"/> gives its force.</param>
    /// <param name="place">The point.</param>
    /// <param name="held">
    /// What is zero there: all of Elasticity.Displacement, some of it, or a sum of multiples.
    /// </param>
    public Problem PointSupport(string name, double[] place, params IReadOnlyList<Op> held) =>
        Holding(name, PathOf([place], least: 1, nameof(place)), held);

    /// <summary>Holds a solid along a line, as a knife edge or a hinge does.</summary>
    /// <param name="name">The name under which <see cref="Solution.Reaction"/> gives its force.</param>
    /// <param name="path">The corners of the line, which is straight between them.</param>
    /// <param name="held">
    /// What is zero there: all of Elasticity.Displacement, some of it, or a sum of multiples.
    /// </param>
    public Problem LineSupport(string name, PointSet path, params IReadOnlyList<Op> held) =>
        Holding(name, PathOf(path.Select(corner => corner.ToArray()), least: 2, nameof(path)), held);

    /// <summary>Puts a force on a point of a solid. In a body of revolution it is that of the whole ring.</summary>
    public Problem PointLoad(double[] place, double[] force) =>
        Loading(PathOf([place], least: 1, nameof(place)), force);

    /// <summary>Puts a force on each unit of a line's length.</summary>
    /// <param name="path">The corners of the line, which is straight between them.</param>
    /// <param name="force">The force on a unit of length.</param>
    public Problem LineLoad(PointSet path, double[] force) =>
        Loading(PathOf(path.Select(corner => corner.ToArray()), least: 2, nameof(path)), force);

    private Problem Holding(string name, Vec[] path, IReadOnlyList<Op> held)
    {
        Require.NotBlank(name);
        bool IsDisplacement(Op op) =>
            op is { Order: 0, Nonlinear: [], Terms.Length: > 0 }
            && op.Terms.All(term => term is { Variable: null, Derivative.Subject: { Rates: 0, Eigenvalues: 0 } });
        if (held.Count == 0 || !held.All(IsDisplacement))
        {
            throw new InputException(
                "Give the displacements that are held, or constant multiples of them.",
                nameof(held)
            );
        }

        return With(copy => copy.Supports = [.. Supports, new(name, path, [.. held])]);
    }

    private Problem Loading(Vec[] path, double[] force)
    {
        if (force.Length != Nodes.Dimension || !force.All(double.IsFinite))
        {
            throw new InputException($"Give {Nodes.Dimension} finite components.", nameof(force));
        }

        return With(copy => copy.Loads = [.. Loads, new(path, Vec.Of(force))]);
    }

    private Vec[] PathOf(IEnumerable<double[]> corners, int least, string argument)
    {
        double[][] given = [.. corners];
        bool areSound = given.All(corner => corner.Length == Nodes.Dimension && corner.All(double.IsFinite));
        Vec[] path = areSound ? Array.ConvertAll(given, corner => Vec.Of(corner)) : [];
        if (path.Distinct().Count() < least)
        {
            throw new InputException(
                $"Give {(least == 1 ? "a point" : "two or more distinct points")} with {Nodes.Dimension} finite coordinates.",
                argument
            );
        }

        return path;
    }
}
