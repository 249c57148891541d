using static System.FormattableString;

namespace RbfGen;

/// <summary>This part fits a scan, meshes the fit, and judges the mesh.</summary>
public sealed partial class Scan
{
    /// <summary>Past this many values the iterative fit is the quicker.</summary>
    internal const int MostForDense = 3000;

    /// <summary>A point beside the surface goes at most this share of the way to the opposite sheet.</summary>
    private const double RoomShare = 0.5;

    /// <summary>
    /// A thin wall gets points that are this share of that way apart, or of a triangle if that is more.
    /// </summary>
    private const double InfillShare = 0.5;

    /// <summary>A point is far from the mesh past this many triangles, and this many times the noise.</summary>
    private const double FarCells = 1,
        FarDeviations = 4;

    /// <summary>
    /// A mesh earns a warning if the first share of the points is far from it, and a refusal at the second.
    /// </summary>
    private const double FewFar = 0.005,
        ManyFar = 0.2;

    /// <summary>Noise past this share of the diagonal earns a warning.</summary>
    private const double Blurred = 0.02;

    /// <summary>
    /// A mesh is crumbs if it has more than a few pieces and handles, and one for every so many points.
    /// </summary>
    private const int FewCrumbs = 8,
        PointsPerCrumb = 100;

    /// <summary>
    /// A solid earns a warning if the first share of its surface has no data. At the second it is no solid.
    /// </summary>
    private const double MuchBare = 0.15,
        MostlyBare = 0.5;

    /// <summary>
    /// Returns signed distances to fit, as <see cref="Isosurface.SignedDistances(PointSet, PointSet, double?)"/> does.
    /// No point beside the surface passes the middle of a wall or of a gap.
    /// </summary>
    public (PointSet Points, double[] Values) SignedDistances(double? offset = null)
    {
        double[] Rooms(int side) =>
            kept.Map((i, search) => RoomShare * ThinWalls.RoomAt(kept, i, side, 0, search), default);
        double[] behind = Rooms(1);
        double[] ahead = Rooms(-1);
        double[] gaps = Array.ConvertAll(behind, room => InfillShare * Math.Max(room, Spacing));
        Vec[] added = Infill.Between(kept, gaps);
        return Isosurface.SignedDistances(
            Vec.Points([.. kept.Points, .. added], 3),
            Vec.Points([.. kept.Given, .. new Vec[added.Length]], 3),
            offset,
            (point, side) => (side > 0 ? ahead : behind)[point]
        );
    }

    /// <summary>Returns the mesh. Read its warnings: they are not printed.</summary>
    /// <param name="options">The choices.</param>
    /// <param name="fit">A fit of <see cref="SignedDistances"/>. By default it is global, with the linear
    /// kernel.</param>
    /// <exception cref="ArgumentException">
    /// The points enclose no solid, or its walls are too thin. The message gives the cure.
    /// </exception>
    public Isosurface Surface(SurfaceOptions? options = null, Interpolant? fit = null)
    {
        options ??= new();
        RequireSolid(options);
        fit ??= Fit(options.Cancellation);
        Isosurface.RequireTraceable(fit, options);
        double spacing = options.Spacing ?? Spacing;
        (TriangleMesh mesh, Sheets[] labels) = Isosurface.Meshed(fit, Points, spacing, options);
        var support = new DataSupport(mesh, kept.Tree, spacing, options.Cancellation);

        // Another level, or a box, takes the surface away from the points by the user's wish.
        bool isWhole = options is { Level: 0, Box: null };
        Func<int, bool> isKept = isWhole ? support.IsOnTouchingPiece() : _ => true;
        bool isCut = mesh.Triangles.Any(triangle => labels[triangle] != Sheets.Surface && isKept(triangle));
        Isosurface surface = options.Open
            ? Isosurface.Opened(support, labels, spacing)
            : new(mesh.Keeping(isKept), spacing, isCut);
        if (isWhole)
        {
            surface.Warnings =
            [
                .. Judge(surface, spacing, options.Open ? 0 : support.BareShare(isKept), options.Cancellation),
            ];
        }

        return surface;
    }

    /// <summary>Returns the distances from a mesh of all the points but the outliers.</summary>
    internal double[] Misses(Isosurface surface, CancellationToken cancellation = default)
    {
        HashSet<int> setAside = [.. outliers];
        double[] distances = surface.Distances(whole.Tree.Points, cancellation);
        return [.. distances.Where((_, i) => !setAside.Contains(whole.Rows[i]))];
    }

    /// <summary>Refuses at once to close points whose normals nearly all face one way.</summary>
    internal void RequireSolid(SurfaceOptions options)
    {
        const double OneSided = 0.8;
        if (!HadNormals && options is { Open: false, Box: null } && Vec.Mean(kept.Given).Length > OneSided)
        {
            throw NoSolid();
        }
    }

    private static InputException NoSolid() =>
        new(
            "The points enclose no solid: they lie on an open sheet, or on a wall that is too thin for their "
                + "spacing. Mesh them as an open sheet (--open), close them with a box (--box), or scan more densely."
        );

    private Interpolant Fit(CancellationToken cancellation)
    {
        (PointSet points, double[] values) = SignedDistances();
        FitMethod method = points.Count > MostForDense ? FitMethod.Iterative : FitMethod.Automatic;
        return Interpolant.Fit(
            points,
            values,
            new Linear(),
            options: new() { Method = method, Cancellation = cancellation }
        );
    }

    /// <summary>Refuses a mesh that is not the scan's surface, and returns the warnings that any other earns.</summary>
    private List<string> Judge(Isosurface surface, double spacing, double bareShare, CancellationToken cancellation)
    {
        if (surface.IsCut && bareShare > MostlyBare && !HadNormals)
        {
            throw NoSolid();
        }

        double far = FarCells * spacing + FarDeviations * Noise;
        double[] distances =
            surface.Mesh.Count == 0 ? [double.PositiveInfinity] : surface.Distances(Points, cancellation);
        double farShare = distances.Count(distance => distance > far) / (double)distances.Length;
        int crumbs = surface.Mesh.PieceCount + (surface.IsOpen ? 0 : surface.Mesh.Genus);
        if (farShare > ManyFar || crumbs > FewCrumbs + (isFragile ? 0 : Points.Count / PointsPerCrumb))
        {
            throw new InputException(
                Invariant($"At a spacing of {spacing:G2} the surface breaks up, so its walls are too thin for that. ")
                    + "Give a spacing (--spacing) below half of their thickness. The points must be nearer to one "
                    + "another than that thickness, and outward normals help."
            );
        }

        List<string> warnings = [];
        if (farShare > FewFar)
        {
            Point worst = Points[Array.IndexOf(distances, distances.Max())];
            warnings.Add(
                Invariant($"{farShare:0.#%} of the points are over {far:G2} from the mesh, the farthest at {worst}. ")
                    + "A thin part may be lost there: use a smaller spacing."
            );
        }

        if (isFragile)
        {
            warnings.Add(
                "The walls are hardly thicker than their points are apart, so they may have false holes. Scan "
                    + "more densely."
            );
        }

        if (Noise > Blurred * Points.Diameter)
        {
            warnings.Add(
                Invariant(
                    $"The points scatter by {Noise:G2} about the mesh, so they may lie on no surface. Check the columns."
                )
            );
        }

        if (bareShare > MuchBare)
        {
            warnings.Add(
                Invariant($"{bareShare:0%} of the mesh has no point near it, and is a guess. ")
                    + "To leave that out, ask for an open surface (--open)."
            );
        }

        return warnings;
    }
}
