using System.Diagnostics;
using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// This says where, and how often, a run in time saves its state. The same run, started again, goes on from the last
/// that every rank saved.
/// </summary>
/// <param name="Folder">A folder for this run alone. It is made if it is missing.</param>
/// <param name="Interval">The time by the clock between two saves. With zero, every step is saved.</param>
public sealed record Checkpoints(string Folder, TimeSpan Interval);

/// <summary>These are the unknowns at an output time.</summary>
internal sealed record Output<T>(double Time, int Steps, T[] X);

/// <summary>
/// This class writes and reads the checkpoints of one run. Each rank writes two files in turn, and all wait for one
/// another after each. So whenever the run ends, some one generation is whole on every rank.
/// </summary>
internal sealed class CheckpointFiles<T>(
    Checkpoints choice,
    PosedProblem problem,
    State<T> first,
    Stepper stepper,
    double[] times
)
    where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// A run's signature holds sums, which another processor may round differently by far less than this share.
    /// </summary>
    private const double SignatureTolerance = 1e-7;

    private readonly Communicator communicator = problem.Communicator;
    private readonly Stopwatch clock = Stopwatch.StartNew();

    /// <summary>The first state and its rate stand for the equations and their data.</summary>
    private readonly double[] signature =
    [
        problem.Communicator.Count,
        T.Bits,
        first.X.Length,
        first.Y.Length,
        first.Time,
        .. stepper.Signature,
        Digest(problem.Nodes.Points.Coordinates(0).ToArray()),
        Digest(Numbers.ToDoubles(first.X)),
        Digest(Numbers.ToDoubles(first.Rate)),
    ];

    private int generation;

    public (State<T> State, int Steps, List<Output<T>> Outputs)? Resume()
    {
        Directory.CreateDirectory(choice.Folder);
        ModelFile[] files = [.. Enumerable.Range(0, 2).Select(PathOf).Where(File.Exists).Select(ModelFile.Read)];
        if (communicator.Any(!files.All(IsOfThisRun)))
        {
            throw Foreign("its nodes, equations, first state, stepper or number of ranks differ");
        }

        int newest = files.Select(file => file.GetInt("generation", 1)).DefaultIfEmpty().Max();
        generation = -(int)communicator.Max(-newest);
        if (communicator.Any(newest > generation + 1))
        {
            throw InputException.InFile(
                $"{choice.Folder}: some ranks' checkpoints are missing. "
                    + "Restore them, or empty the folder to start again."
            );
        }

        return generation == 0 ? null : Read(files.First(file => file.GetInt("generation", 1) == generation));
    }

    public void WriteIfDue(State<T> state, int steps, List<Output<T>> outputs)
    {
        if (!communicator.Any(clock.Elapsed >= choice.Interval))
        {
            return;
        }

        var file = new ModelFile(PathOf(++generation % 2));
        file.Put("run", signature);
        file.Put("generation", generation);
        file.Put("times", [.. outputs.Select(output => output.Time), state.Time]);
        file.Put("steps", [.. outputs.Select(output => output.Steps), steps]);
        file.Put("notes", state.Notes);
        file.Put("y", state.Y);
        file.Put("rate", state.Rate);
        foreach ((int index, var x) in outputs.Select(output => output.X).Append(state.X).Index())
        {
            file.Put(Invariant($"x{index}"), x);
        }

        foreach ((int index, var old) in state.History.Index())
        {
            file.Put(Invariant($"history{index}"), old);
        }

        file.Write();
        communicator.Any(true);
        clock.Restart();
    }

    /// <summary>
    /// Returns a sum with uneven weights, which notices a change of sign or of place and not one of rounding.
    /// </summary>
    private static double Digest(double[] values) =>
        values.Select((value, i) => (1.5 + Math.Sin(i)) * (Math.Abs(value) + value / 2)).Sum();

    private bool IsOfThisRun(ModelFile file)
    {
        if (!file.Has("run"))
        {
            return false;
        }

        double[] saved = file.Get<double>("run");
        return saved.Length == signature.Length && saved.Zip(signature, AreClose).All(isClose => isClose);
    }

    private static bool AreClose(double a, double b) =>
        Math.Abs(a - b) <= SignatureTolerance * Math.Max(Math.Abs(a), Math.Abs(b));

    private (State<T>, int, List<Output<T>>) Read(ModelFile file)
    {
        double[] reached = file.GetFinite<double>("times");
        if (
            reached.Length == 0
            || reached.Length >= times.Length
            || reached[^1] > times[reached.Length]
            || !times.AsSpan(1).StartsWith(reached.AsSpan(..^1))
        )
        {
            throw Foreign("its output times differ");
        }

        int[] steps = file.GetInRange("steps", 1, int.MaxValue, reached.Length);
        T[] rate = file.GetFinite<T>("rate", first.Y.Length);
        List<Output<T>> outputs =
        [
            .. reached.Select(
                (time, i) => new Output<T>(time, steps[i], file.GetFinite<T>(Invariant($"x{i}"), first.X.Length))
            ),
        ];
        T[][] history = file.Has("history0")
            ? [file.GetFinite<T>("history0", first.X.Length), file.GetFinite<T>("history1", first.Y.Length)]
            : [];
        return (
            new State<T>(reached[^1], outputs[^1].X, file.GetFinite<T>("y", first.Y.Length), () => rate).Carrying(
                file.GetFinite<double>("notes"),
                history
            ),
            steps[^1],
            outputs[..^1]
        );
    }

    private InvalidDataException Foreign(string cause) =>
        InputException.InFile(
            $"{choice.Folder}: it holds the checkpoints of another run: {cause}. "
                + "Start that run as it was, or choose another folder."
        );

    private string PathOf(int slot) => Path.Combine(choice.Folder, Invariant($"rank{communicator.Rank}-{slot}.rbf"));
}
