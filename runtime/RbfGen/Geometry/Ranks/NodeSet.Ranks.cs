namespace RbfGen;

/// <summary>This part holds node sets that are one rank's part of a larger one.</summary>
public sealed partial class NodeSet
{
    /// <summary>Gets the share, where these are the nodes that one rank owns.</summary>
    internal NodeShare? Share
    {
        get;
        private init
        {
            field = value;
            Names = value is null ? Names : [.. value.AllNames(Names).Order(StringComparer.Ordinal)];
        }
    }

    /// <summary>Gets the halo, where these are a rank's nodes and copies of others.</summary>
    internal NodeHalo? Halo { get; private init; }

    internal Communicator Communicator => Share?.Communicator ?? Halo?.Communicator ?? Communicator.Alone;

    internal static NodeSet Of(
        NodeRecord[] ordered,
        double[] periods,
        string[] warnings,
        NodeShare? share = null,
        NodeHalo? halo = null
    ) =>
        new(
            NodeRecord.Points(ordered, periods.Length),
            [.. ordered.Select(node => node.Sides).TakeWhile(own => own.Length > 0)],
            Array.ConvertAll(ordered, node => node.Spacing),
            null,
            new(0),
            false,
            warnings
        )
        {
            Periods = periods,
            Share = share,
            Halo = halo,
        };

    /// <summary>
    /// Each rank writes a piece beside the .pvtu file. The first writes that last, so that it never names a missing
    /// piece.
    /// </summary>
    private void SavePieces(string path, PointSet points, (string Name, double[] Values)[] arrays)
    {
        string Piece(int rank) => FormattableString.Invariant($"{path[..^".pvtu".Length]}-{rank}.vtu");
        VtkXml.WritePoints(Piece(Communicator.Rank), points, arrays);
        Communicator.Any(true);
        if (Communicator.Rank == 0)
        {
            VtkXml.WritePieces(
                path,
                [.. Enumerable.Range(0, Communicator.Count).Select(Piece)],
                [.. arrays.Select(array => (array.Name, array.Values.Length / points.Count))]
            );
        }

        Communicator.Any(true);
    }
}
