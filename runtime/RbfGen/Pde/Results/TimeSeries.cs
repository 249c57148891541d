using System.Collections;

namespace RbfGen;

/// <summary>The solution at the first time and at each output time.</summary>
public sealed class TimeSeries : IReadOnlyList<Solution>
{
    private readonly Solution[] states;

    internal TimeSeries(Solution[] states) => this.states = states;

    /// <summary>The last solution.</summary>
    public Solution Final => states[^1];

    /// <summary>The last solution's.</summary>
    public SolveReport Report => Final.Report;

    /// <inheritdoc/>
    public int Count => states.Length;

    /// <inheritdoc/>
    public Solution this[int index] => states[index];

    /// <summary>
    /// Writes a .pvd file that ParaView plays, and beside it a numbered .vtu file for each time; across ranks, a .pvtu
    /// file.
    /// </summary>
    public void Export(string path)
    {
        if (!path.EndsWith(".pvd", StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException($"{path}: a series is written as .pvd. Use that ending.", nameof(path));
        }

        string stem = path[..^4];
        (double Time, string File)[] files =
        [
            .. states.Select(
                (state, i) =>
                    (
                        state.Time,
                        FormattableString.Invariant($"{stem}-{i:0000}.{(Final.Nodes.Share is null ? "" : "p")}vtu")
                    )
            ),
        ];
        states.Zip(files).ToList().ForEach(each => each.First.Export(each.Second.File));
        if (Final.Nodes.Communicator.Rank == 0)
        {
            VtkXml.WriteSeries(path, files);
        }
    }

    /// <summary>Writes a CSV table with a row for each time, and a column for each field at each probe.</summary>
    public void Export(string path, PointSet probes) =>
        RbfGen.Export.Csv(
            path,
            [
                ("time", [.. states.Select(state => state.Time)]),
                .. Final.Fields.SelectMany(field =>
                    Array.ConvertAll(states, state => state[field].Evaluate(probes)) is var values
                        ? probes.Select((probe, i) => ($"{field} at {probe}", Array.ConvertAll(values, row => row[i])))
                        : []
                ),
            ]
        );

    /// <inheritdoc/>
    public IEnumerator<Solution> GetEnumerator() => states.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
