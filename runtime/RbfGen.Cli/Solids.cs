using System.CommandLine;

namespace RbfGen.Cli;

/// <summary>This is the solid that a command works on, and how finely it is filled.</summary>
/// <param name="Path">An STL, OBJ or PLY file, or null for a sample.</param>
/// <param name="Spacing">The distance between nodes, if it was given.</param>
/// <param name="Count">Otherwise, about the number of nodes.</param>
internal sealed record SolidSettings(string? Path, double? Spacing, int Count)
{
    /// <summary>
    /// Tells whether an estimate of the spacing for that count will do, which spares filling several times.
    /// </summary>
    public bool IsCountRough { get; init; }

    /// <summary>Gets what messages call it.</summary>
    public string Source => Path ?? "the sample";

    /// <summary>The sample is a block with a bore.</summary>
    public Domain Read()
    {
        if (Path is null)
        {
            return Domain.Box([0, 0, 0], [2, 1, 0.5]).Named("wall")
                - Domain.Cylinder([0.6, 0.5, -1], [0.6, 0.5, 1], 0.25).Named("bore");
        }

        return Read(Path);
    }

    public static Domain Read(string path) => Domain.FromTriangles(SurfaceFile.Read(path), path);

    public NodeSet Fill(Domain domain, NodeOptions options) =>
        Commands.Working("filling", Source, bar =>
            (Spacing ?? (IsCountRough ? domain.SpacingFor(Count, default) : null)) is { } spacing
                ? domain.Fill(spacing, options with { Progress = bar })
                : domain.FillCount(Count, options with { Progress = bar })
        );
}

/// <summary>These are the flags of every command that fills a solid with nodes.</summary>
internal abstract class SolidFlags : Flags
{
    private readonly Argument<string?> shape;
    private readonly Option<double?> spacing;
    private readonly Option<int?> count;
    private readonly int usualCount;

    protected SolidFlags(string name, string description, string fileLabel, int fewestNodes, int usualCount)
        : base(name, description)
    {
        this.usualCount = usualCount;
        shape = File(fileLabel, "An STL, OBJ or PLY file, which may be gzipped.");
        spacing = Distance("--spacing", "H", "The distance between nodes.");
        count = Whole("--count", $"About this many nodes, instead. The default is {usualCount}.", fewestNodes);
    }

    protected bool HasCount(ParseResult parsed) => IsGiven(parsed, count);

    protected SolidSettings SolidOf(ParseResult parsed)
    {
        RefuseTogether(parsed, spacing, count);
        return new(parsed.GetValue(shape), parsed.GetValue(spacing), parsed.GetValue(count) ?? usualCount);
    }
}
