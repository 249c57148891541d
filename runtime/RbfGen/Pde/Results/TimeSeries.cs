using System.Collections;

namespace RbfGen;

/// <summary>This is the solution at the first time and at each output time.</summary>
public sealed class TimeSeries : IReadOnlyList<Solution>
{
    private readonly Solution[] states;

    internal TimeSeries(Solution[] states) => this.states = states;

    /// <summary>Gets the last solution.</summary>
    public Solution Final => states[^1];

    /// <summary>Gets the last solution's report.</summary>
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
        const string Ending = ".pvd";
        if (!path.EndsWith(Ending, StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException($"{path}: a series is written as .pvd. Use that ending.", nameof(path));
        }

        string stem = path[..^Ending.Length];
        string format = Final.Nodes.Share is null ? "vtu" : "pvtu";
        var files = new (double Time, string File)[states.Length];
        foreach ((int i, Solution state) in states.Index())
        {
            files[i] = (state.Time, FormattableString.Invariant($"{stem}-{i:0000}.{format}"));
            state.Export(files[i].File);
        }

        if (Final.Nodes.Communicator.Rank == 0)
        {
            VtkXml.WriteSeries(path, files);
        }
    }

    /// <summary>Writes a CSV table with a row for each time, and a column for each field at each probe.</summary>
    public void Export(string path, PointSet probes)
    {
        List<(string, double[])> columns = [("time", [.. states.Select(state => state.Time)])];
        foreach (string field in Final.Fields)
        {
            double[][] rows = Array.ConvertAll(states, state => state[field].Evaluate(probes));
            columns.AddRange(
                probes.Select((probe, i) => ($"{field} at {probe}", Array.ConvertAll(rows, row => row[i])))
            );
        }

        RbfGen.Export.Csv(path, [.. columns]);
    }

    /// <inheritdoc/>
    public IEnumerator<Solution> GetEnumerator() => states.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
