namespace RbfGen;

/// <summary>
/// These are the triangles of a surface file, as they are read, with the names of their solids or groups.
/// </summary>
internal sealed class FileTriangles(string path)
{
    public const int MostTriangles = 20_000_000;

    /// <summary>A triangle has three corners of three coordinates.</summary>
    public const int TriangleCoordinates = 9;

    /// <summary>
    /// A face with three corners in a line is convex, although rounding may turn that triangle over by this share.
    /// </summary>
    private const double FlatTolerance = 1e-9;

    /// <summary>The first triangle of each run, and its name.</summary>
    private readonly List<int> starts = [0];
    private readonly List<string?> names = [null];

    public List<double> Coordinates { get; } = [];

    private int Count => Coordinates.Count / TriangleCoordinates;

    /// <summary>Tells whether its triangles differ in their names. A name that all have marks no region.</summary>
    private bool HasGroups { get; set; }

    public void Add(params ReadOnlySpan<double> coordinates)
    {
        if (Count >= MostTriangles)
        {
            throw InputException.InFile(
                $"{path}: it has more than the limit of {MostTriangles} triangles. Export it more coarsely."
            );
        }

        Coordinates.AddRange(coordinates);
    }

    /// <summary>Adds a convex polygon, as a fan of triangles.</summary>
    /// <param name="face">Its corners.</param>
    /// <param name="place">Where the file has it.</param>
    public void AddFace(double[][] face, string place)
    {
        if (face.Any(corner => Numbers.FirstNotFinite(corner) >= 0))
        {
            throw InputException.InFile($"{path}, {place}: a coordinate is not finite. Export it again.");
        }

        if (face.Length < 3 || !IsFan(face))
        {
            throw InputException.InFile(
                $"{path}, {place}: the face has fewer than three corners, or is not convex. Export it with triangles."
            );
        }

        for (int i = 2; i < face.Length; i++)
        {
            Add([.. face[0], .. face[i - 1], .. face[i]]);
        }
    }

    /// <summary>
    /// Names the triangles that follow. A bar would part two names in a table of nodes, so it is replaced.
    /// </summary>
    public void BeginGroup(string[] words)
    {
        string? name = words.Length == 0 ? null : string.Join(' ', words).Replace('|', '_');
        if (starts[^1] < Count)
        {
            starts.Add(Count);
            names.Add(name);
        }

        names[^1] = name;
    }

    /// <summary>Ends the reading, and refuses a file with no triangles.</summary>
    public FileTriangles Finished()
    {
        if (Count == 0)
        {
            throw InputException.InFile(
                $"{path}: it holds no triangles. It is empty, or of another format than its name says."
            );
        }

        HasGroups = names.Where((_, run) => starts[run] < Count).Distinct().Count() > 1;
        return this;
    }

    public string? GroupOf(int triangle)
    {
        int found = starts.BinarySearch(triangle);
        return HasGroups ? names[found >= 0 ? found : ~found - 1] : null;
    }

    private static bool IsFan(double[][] face)
    {
        Vec[] normals =
        [
            .. Enumerable
                .Range(2, face.Length - 2)
                .Select(i => Vec.Cross(Vec.Of(face[i - 1]) - Vec.Of(face[0]), Vec.Of(face[i]) - Vec.Of(face[0]))),
        ];
        Vec whole = normals.Aggregate((a, b) => a + b);
        return normals.All(normal => Vec.Dot(normal, whole) >= -FlatTolerance * Vec.Dot(whole, whole));
    }
}
