using System.Diagnostics;

namespace RbfGen.Benchmarks;

/// <summary>This class times cases as the peers do, by the best of several runs, and prints a row for each.</summary>
internal sealed class Bench
{
    private const string Self = "RbfGen";

    /// <summary>A quick case is repeated up to this often, until it has taken <see cref="Patience"/> seconds.</summary>
    private const int MostRuns = 15;
    private const double Patience = 2;

    private readonly List<Measurement> all = [];
    private string workload = "";
    private int threads;

    public void Begin(string name, int threadCount, IEnumerable<Measurement> peers)
    {
        workload = name;
        threads = threadCount;
        foreach (Measurement peer in peers)
        {
            KeepBest(peer);
        }
    }

    /// <summary>Returns the peers' measurements of a case of the present workload.</summary>
    public Measurement[] PeersOf(string name) => [.. Recorded(name).Where(other => other.Peer != Self)];

    /// <summary>Returns RbfGen's time for a case that has been measured.</summary>
    public double SecondsOf(string name) => Recorded(name).Single(other => other.Peer == Self).Seconds;

    /// <param name="name">The case.</param>
    /// <param name="action">What is timed.</param>
    /// <param name="error">Not timed.</param>
    /// <param name="against">An earlier case of RbfGen's own to compare with.</param>
    /// <param name="peerCase">The peers' case to compare with, if it has another name.</param>
    /// <param name="prepare">Runs before each timing.</param>
    /// <param name="runs">The fewest runs.</param>
    /// <param name="times">For a sample of some work, the number of such samples in the whole.</param>
    public T Measure<T>(
        string name,
        Func<T> action,
        Func<T, double>? error = null,
        string? against = null,
        string? peerCase = null,
        Action? prepare = null,
        int runs = 3,
        double times = 1
    )
    {
        T result = default!;
        List<double> seconds = [];
        while (seconds.Count < runs || (seconds.Count < MostRuns && seconds.Sum() < Patience))
        {
            // The last result is let go, so that it does not count towards the peak memory.
            result = default!;
            prepare?.Invoke();
            GC.Collect();
            long start = Stopwatch.GetTimestamp();
            result = action();
            seconds.Add(Stopwatch.GetElapsedTime(start).TotalSeconds);
        }

        Measurement own = KeepBest(new(workload, name, Self, threads, times * seconds.Min(), error?.Invoke(result)));
        IEnumerable<Measurement> others = against is null
            ? PeersOf(peerCase ?? name)
            : Recorded(against).Where(other => other.Peer == Self);
        string ratios = string.Join(", ", others.Select(other => Ratio(own, other)));
        Console.WriteLine($"| {workload} | {name} | {threads} | {own.Seconds:G3} | {own.Error:0.0e+0} | {ratios} |");

        return result;
    }

    /// <summary>Prints W1's mean ratio to C for each number of threads.</summary>
    public void Summarise()
    {
        static (string, string, int) Key(Measurement sum) => (sum.Workload, sum.Case, sum.Threads);
        var logRatios = all.Where(own => own is { Peer: Self, Workload: "W1" })
            .Join(all.Where(peer => peer.Peer == "C"), Key, Key, (own, c) =>
                (own.Threads, Log: Math.Log(own.Seconds / c.Seconds))
            );
        foreach (var group in logRatios.GroupBy(ratio => ratio.Threads, ratio => ratio.Log))
        {
            Console.WriteLine($"| W1 | geometric mean | {group.Key} | | | C {Math.Exp(group.Average()):G3} |");
        }
    }

    private static string Ratio(Measurement own, Measurement other)
    {
        double ratio = own.Seconds / other.Seconds;
        return other switch
        {
            { Peer: Self } => $"own {other.Case} {ratio:G3}",
            { Error: { } error } => $"{other.Peer} {ratio:G3} ({error:0.0e+0})",
            _ => $"{other.Peer} {ratio:G3}",
        };
    }

    /// <summary>Returns the better of a measurement and the same from an earlier round, and records that.</summary>
    private Measurement KeepBest(Measurement latest)
    {
        int place = all.FindIndex(other => other with { Seconds = latest.Seconds, Error = latest.Error } == latest);
        if (place < 0)
        {
            all.Add(latest);
            return latest;
        }

        all[place] = latest.Seconds < all[place].Seconds ? latest : all[place];
        return all[place];
    }

    private IEnumerable<Measurement> Recorded(string name) =>
        all.Where(other => other.Workload == workload && other.Case == name && other.Threads == threads);
}
