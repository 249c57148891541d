namespace RbfGen;

/// <summary>This says how messages name rows and choices. The command line says lines and flags instead.</summary>
internal sealed record Wording
{
    public Func<int, int, string> Rows { get; init; } = (first, second) => $"Points {first} and {second}";

    public string Smoothing { get; init; } = "smoothing";

    public string AutoSmoothing { get; init; } = "AutoSmoothing";

    public string Degree { get; init; } = "the degree";

    public string MeanOfDuplicates { get; init; } = "Duplicates.Mean";

    public string AutoScale { get; init; } = "Anisotropy.Auto";

    public string AutoEpsilon { get; init; } = "AutoEpsilon";

    public string Iterative { get; init; } = "FitMethod.Iterative";

    public string Local { get; init; } = "FitMethod.PartitionOfUnity or neighbors";
}
