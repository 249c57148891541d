namespace RbfGen;

/// <summary>This is a node on its way between tiles or ranks.</summary>
/// <param name="Key">
/// Unique among the boundary's nodes, or among the others. It gives all ranks one order, by which equal distances are
/// ranked.
/// </param>
/// <param name="X">Its coordinates.</param>
/// <param name="Spacing">The wanted spacing there; for a point of a fit, its value.</param>
/// <param name="Sides">Its faces: none inside.</param>
internal readonly record struct NodeRecord(long Key, double[] X, double Spacing, NodeSide[] Sides)
{
    /// <summary>Gets a number that travels with it.</summary>
    public int Tag { get; init; }

    /// <summary>Gets the rank that sent it.</summary>
    public int Sender { get; init; }

    public static NodeRecord Of(NodeSet nodes, int node, long key) =>
        new(key, nodes.Points[node].ToArray(), nodes.Spacings[node], nodes.SidesOf(node)) { Tag = node };

    /// <summary>Sorts nodes: those of the boundary first, and then by their keys.</summary>
    public static NodeRecord[] Ordered(IEnumerable<NodeRecord> records)
    {
        NodeRecord[] all = [.. records];
        Array.Sort(Array.ConvertAll(all, node => node.Key + (node.Sides.Length > 0 ? long.MinValue : 0)), all);
        return all;
    }

    public static PointSet Points(IReadOnlyList<NodeRecord> records, int dimension) =>
        PointSet.Create(records.Count, dimension, (i, axis) => records[i].X[axis]);

    /// <summary>Sends each to a rank, and returns those that come here.</summary>
    public static List<NodeRecord> Send(
        Communicator communicator,
        int dimension,
        IEnumerable<(int Rank, NodeRecord Node)> outgoing
    )
    {
        List<NodeRecord> received = [];
        var writers = new BinaryWriter?[communicator.Count];
        foreach ((int rank, NodeRecord node) in outgoing)
        {
            if (rank == communicator.Rank)
            {
                received.Add(node with { Sender = rank });
                continue;
            }

            node.Write(writers[rank] ??= new(new MemoryStream()));
        }

        foreach (
            (int sender, byte[] bytes) in communicator
                .Exchange(Array.ConvertAll(writers, writer => (writer?.BaseStream as MemoryStream)?.ToArray() ?? []))
                .Index()
        )
        {
            using var reader = new BinaryReader(new MemoryStream(bytes));
            double[] Vector() => [.. Enumerable.Range(0, dimension).Select(_ => reader.ReadDouble())];
            T[] List<T>(Func<T> item) => [.. Enumerable.Range(0, reader.Read7BitEncodedInt()).Select(_ => item())];
            while (reader.BaseStream.Position < bytes.Length)
            {
                received.Add(
                    new(
                        reader.ReadInt64(),
                        Vector(),
                        reader.ReadDouble(),
                        List(() => new NodeSide(Vector(), List(reader.ReadString)))
                    )
                    {
                        Tag = reader.ReadInt32(),
                        Sender = sender,
                    }
                );
            }
        }

        return received;
    }

    private void Write(BinaryWriter writer)
    {
        writer.Write(Key);
        Array.ForEach([.. X, Spacing], writer.Write);
        writer.Write7BitEncodedInt(Sides.Length);
        foreach (NodeSide side in Sides)
        {
            Array.ForEach(side.Normal, writer.Write);
            writer.Write7BitEncodedInt(side.Names.Length);
            Array.ForEach(side.Names, writer.Write);
        }

        writer.Write(Tag);
    }
}
