namespace RbfGen.Cli;

/// <summary>The solids that commands work on.</summary>
internal static class Solids
{
    /// <summary>An STL or OBJ file, or with no path a block with a bore.</summary>
    public static Domain Read(string? path) =>
        path is null ? Domain.Box([0, 0, 0], [2, 1, 0.5]).Named("wall") - Domain.Cylinder([0.6, 0.5, -1], [0.6, 0.5, 1], 0.25).Named("bore")
        : path.EndsWith(".obj", StringComparison.OrdinalIgnoreCase) || path.EndsWith(".obj.gz", StringComparison.OrdinalIgnoreCase) ? Domain.FromObj(path)
        : Domain.FromStl(path);

    /// <summary>At a spacing if one is given, else with about a number of nodes.</summary>
    public static NodeSet Fill(Domain domain, string? path, double? spacing, int count, NodeOptions options) => Commands.Naming(path ?? "the sample", () => Commands.WithBar("filling", bar =>
        spacing is { } h ? domain.Fill(h, options with { Progress = bar }) : domain.FillCount(count, options with { Progress = bar })));
}
