using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// This is a cloud of points on a surface, made ready for a mesh: without outliers and noise, thinned to what the mesh
/// can show, and with outward normals. It is immutable.
/// </summary>
public sealed partial class Scan
{
    /// <summary>By default the diagonal of a dense scan is at most this many triangles.</summary>
    private const double MostUsualCells = 250;

    /// <summary>Points are kept this share of a triangle apart.</summary>
    private const double Thinning = 0.8;

    /// <summary>
    /// Where noise or the lines of a scanner need wide patches, points are kept this share of a patch's radius apart.
    /// </summary>
    private const double PatchThinning = 0.2;

    /// <summary>A given normal agrees with the points if the cosine between it and theirs is above this.</summary>
    private const double Agreeing = 0.7;

    /// <summary>The directions of the given normals are used if at least this share of them agree.</summary>
    private const double Trusted = 0.8;

    /// <summary>The kept points, with the normals that were found.</summary>
    private readonly Cloud kept;

    /// <summary>All the points but the strays.</summary>
    private readonly Cloud whole;

    private readonly int[] outliers;

    /// <summary>Whether much of it is walls that its points barely resolve.</summary>
    private readonly bool isFragile;

    private Scan(Cloud distinct, double? spacing, CancellationToken cancellation)
    {
        whole = Strays.Without(distinct, cancellation);
        var grain = Grain.Of(whole);
        Noise = grain.Noise;

        // Walls that the given normals show must survive the thinning.
        double pointSpacing = whole.Median(whole.SpacingAt);
        double givenWall = ThinWalls.Thickness(whole, Noise);
        ThinWalls.RequireDenseEnough(givenWall, pointSpacing);
        double diagonal = whole.Tree.Points.Diameter;
        double usual = Math.Clamp(pointSpacing, diagonal / MostUsualCells, diagonal / Isosurface.UsualCells);
        Spacing = spacing ?? Math.Min(usual, givenWall / ThinWalls.Cells);

        Sample[] samples = Probed(Thinned(grain, givenWall / ThinWalls.Cells), grain, cancellation);
        IEnumerable<int> offSheet = samples
            .Where(sample => sample.IsOutlier)
            .Select(sample => whole.Rows[sample.Point]);
        outliers = [.. distinct.Rows.Except(whole.Rows).Concat(offSheet).Order()];
        samples = Array.FindAll(samples, sample => !sample.IsOutlier);

        Cloud asGiven = new(
            Array.ConvertAll(samples, sample => sample.Place),
            Array.ConvertAll(samples, sample => whole.Given[sample.Point]),
            [.. Enumerable.Range(0, samples.Length)]
        );
        Vec[] normals = Oriented(asGiven, Array.ConvertAll(asGiven.Rows, k => samples[k]), cancellation);
        kept = new(asGiven.Points, normals, asGiven.Rows);
        Normals = Vec.Points(kept.Given, 3);
        HadNormals = asGiven.Given.Any(normal => normal != default);
        RepairedShare = asGiven.Given.Zip(normals, (given, found) => IsRepaired(given, found) ? 1.0 : 0).Average();

        // The normals that were found may show thin walls too.
        double wall = ThinWalls.Thickness(kept, Noise);
        isFragile = wall < ThinWalls.Safe * pointSpacing;
        if (spacing is null && wall >= pointSpacing)
        {
            Spacing = Math.Min(Spacing, wall / ThinWalls.Cells);
        }
    }

    /// <summary>Gets the points that were kept, moved onto the surface if there is noise.</summary>
    public PointSet Points => kept.Tree.Points;

    /// <summary>Gets their outward unit normals.</summary>
    public PointSet Normals { get; }

    /// <summary>Gets the size of a triangle that it was thinned for.</summary>
    public double Spacing { get; }

    /// <summary>
    /// Gets the points' standard deviation from the surface, or 0 if none could be told from the shape.
    /// </summary>
    public double Noise { get; }

    /// <summary>Gets the indices of the given points that were set aside.</summary>
    public IReadOnlyList<int> Outliers => outliers.AsReadOnly();

    /// <summary>Gets the share of the points whose given normal was turned or replaced.</summary>
    public double RepairedShare { get; }

    internal bool HadNormals { get; }

    /// <summary>Prepares a scan.</summary>
    /// <param name="points">Points in 3-D on or near a surface. They may repeat.</param>
    /// <param name="normals">
    /// Their outward normals, of any length, or zero where one is not known. Those that disagree with the points or
    /// with one another are repaired.
    /// </param>
    /// <param name="spacing">
    /// The size of the mesh's triangles. By default it is the points' own spacing, within a 250th and a 150th of their
    /// diagonal, or less where there are thin walls.
    /// </param>
    /// <param name="cancellation">Ends the work early.</param>
    /// <exception cref="ArgumentException">There are too few points, or too few for a thin wall.</exception>
    public static Scan Of(
        PointSet points,
        PointSet? normals = null,
        double? spacing = null,
        CancellationToken cancellation = default
    )
    {
        points.RequireDimension(3, nameof(points), "points of a scan");
        normals?.RequireDimension(3, nameof(normals), "points of a scan");
        if (
            (normals?.Count ?? points.Count) != points.Count
            || spacing is not (null or (> 0 and < double.PositiveInfinity))
        )
        {
            throw new InputException(
                $"Give a normal for each of the {points.Count} points or none, and a positive spacing."
            );
        }

        return new(Distinct(points, normals, cancellation), spacing, cancellation);
    }

    /// <summary>Returns one line, which says what was found and done.</summary>
    public override string ToString()
    {
        string normals = HadNormals ? Invariant($"{RepairedShare:0.#%} of the normals repaired") : "normals estimated";
        string noise = Noise > 0 ? Invariant($", noise {Noise:G2}") : "";
        return $"{Points.Count} points kept, {outliers.Length} outlier(s), {normals}{noise}";
    }

    private static Cloud Distinct(PointSet points, PointSet? normals, CancellationToken cancellation)
    {
        int[] rows = points.Count == 0 ? [] : [.. new KdTree(points, cancellation).Clusters(0).Distinct()];
        return new(
            Array.ConvertAll(rows, row => Vec.Of(points[row])),
            Array.ConvertAll(rows, row => normals is null ? default : Vec.Of(normals[row]).UnitOrZero),
            rows
        );
    }

    private static bool IsRepaired(Vec given, Vec found) => given != default && Vec.Dot(given, found) < Agreeing;

    private Sample[] Probed(List<int> chosen, Grain grain, CancellationToken cancellation)
    {
        var samples = new Sample[chosen.Count];
        var probe = new SurfaceProbe(whole, grain);
        Workers.For(
            chosen.Count,
            whole.Tree.NewSearch,
            (k, search) => samples[k] = probe.At(chosen[k], search),
            cancellation
        );
        return samples;
    }

    /// <summary>
    /// Returns the points that are kept. None stands for others that are farther from it than a limit.
    /// </summary>
    private List<int> Thinned(Grain grain, double limit)
    {
        KdTree.Search search = whole.Tree.NewSearch();
        double Apart(int point)
        {
            Vec[] near = grain.Around(whole, point, search);
            double radius = near.Length > Grain.FewestNeighbours ? (near[^1] - whole.Points[point]).Length : 0;
            return Math.Min(limit, Math.Max(Thinning * Spacing, PatchThinning * radius));
        }

        return whole.Tree.Thinned(Apart);
    }

    /// <summary>
    /// Returns outward normals: the given ones where they can be trusted, and else those of the points.
    /// </summary>
    private Vec[] Oriented(Cloud places, Sample[] samples, CancellationToken cancellation)
    {
        bool Agrees(int i) => Math.Abs(Vec.Dot(samples[i].Normal, places.Given[i])) > Agreeing;
        int[] testable =
        [
            .. Enumerable.Range(0, places.Count).Where(i => samples[i].IsClear && places.Given[i] != default),
        ];
        bool areTrusted = testable.Count(Agrees) >= Trusted * testable.Length;
        bool IsUsable(int i) => areTrusted && places.Given[i] != default && (Agrees(i) || !samples[i].IsClear);

        Vec[] normals = [.. samples.Select((sample, i) => IsUsable(i) ? places.Given[i] : sample.Normal)];
        bool[] isSure = [.. samples.Select((sample, i) => IsUsable(i) || sample.IsClear)];
        Vec[] usable = [.. places.Given.Select((given, i) => IsUsable(i) ? given : default)];
        new Orientation(places, usable, normals, isSure, Noise, cancellation).Run(cancellation);
        return normals;
    }
}
