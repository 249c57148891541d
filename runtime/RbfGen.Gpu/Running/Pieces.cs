namespace RbfGen;

/// <summary>This is a run of targets, centres or columns, with its share of the progress.</summary>
internal readonly record struct Piece(int First, int Count, ProgressMonitor Monitor);

internal static class Pieces
{
    /// <summary>Cuts some things into runs of at most a length. It stops if the work is cancelled.</summary>
    public static IEnumerable<Piece> Of(int total, int longest, ProgressMonitor monitor)
    {
        for (long first = 0; first < total; first += longest)
        {
            monitor.Cancellation.ThrowIfCancellationRequested();
            int count = (int)Math.Min(longest, total - first);
            yield return new((int)first, count, monitor.Part((double)first / total, (double)(first + count) / total));
        }
    }
}
