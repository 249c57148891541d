namespace RbfGen;

/// <summary>This part holds curved surfaces as domains.</summary>
public sealed partial class Domain
{
    /// <summary>Gets the curved surface that it is, if it is one. Its region is then only a box round that.</summary>
    internal Skin? Skin { get; private init; }

    /// <summary>
    /// Returns the boundary of a solid in 3-D, as a domain of its own. In its problems derivatives are taken along it,
    /// and <see cref="Method.RbfFd"/> solves them. To give it an edge, intersect it with a solid, or subtract one: the
    /// edge then has that solid's names.
    /// </summary>
    /// <exception cref="InvalidOperationException">The domain is no solid in 3-D.</exception>
    public Domain Surface()
    {
        if (Dimension != 3 || PeriodicAxes.Length > 0 || Curved is not null || Skin is not null)
        {
            throw new InvalidRequestException("Only a solid in 3-D that is not periodic has a surface. Give one.");
        }

        if (Region is not RbfGen.Solid { Shape: SurfaceShape })
        {
            return Of(new SolidSkin(this));
        }

        static Vec[] Corners(Face face) => [Vec.Of(face.At([0, 0])), Vec.Of(face.At([1, 0])), Vec.Of(face.At([1, 1]))];
        return Of(new MeshSkin(Welding.Of([.. Face.AllOf(this, Region).SelectMany(Corners)])));
    }

    internal static Domain Of(Skin skin, params string[] warnings)
    {
        // A box needs a thickness, which a flat sheet lacks.
        Vec padding = new Vec(1, 1, 1) * (SizeShare * skin.Size);
        var box = new BoxShape((skin.Lower - padding).ToArray(3), (skin.Upper + padding).ToArray(3));
        return new(Of(box).Region) { Skin = skin, Repairs = warnings };
    }

    /// <summary>Returns the solid within a closed mesh.</summary>
    internal static Domain Within(TriangleMesh mesh)
    {
        const string Source = "the surface";
        var triangles = new FileTriangles(Source);
        foreach (int corner in mesh.Corners)
        {
            triangles.Add(mesh.Vertices[corner].ToArray(3));
        }

        return FromTriangles(triangles.Finished(), Source);
    }

    /// <summary>Returns the part of a surface that a solid leaves, or null if this is another operation.</summary>
    private Domain? Trimmed(SetOperation operation, Domain other) =>
        (operation, Skin, other.Skin) switch
        {
            (not SetOperation.Union, { } skin, null) => Of(
                new TrimmedSkin(skin, new(other.Solid), keepsInside: operation == SetOperation.Intersection)
            ),
            (SetOperation.Intersection, null, not null) => other.Trimmed(operation, this),
            _ => null,
        };

    private Domain WithNamedEdge(string name, Func<Vec, bool> where)
    {
        Require.NotBlank(name);
        return Of(new NamedSkin(Skin!, name, where));
    }
}
