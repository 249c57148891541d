using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Text;

namespace RbfGen;

/// <summary>
/// These are the processes that share a problem. Every one of them must make the same calls in the same order. This
/// class is a process on its own, and RbfGen.Petsc derives the ranks of an MPI job from it.
/// </summary>
internal class Communicator
{
    public static Communicator Alone { get; } = new();

    public virtual int Rank => 0;

    public virtual int Count => 1;

    /// <summary>Gets the solver of systems whose rows are spread over the ranks.</summary>
    public virtual LinearSolver? Solver => null;

    /// <summary>Overwrites each number with its sum, or its maximum, over the ranks.</summary>
    public virtual void Reduce(Span<double> values, bool sums) { }

    /// <summary>Sends each rank its bytes, and returns those that each sent here.</summary>
    public virtual byte[][] Exchange(byte[][] toEach) => toEach;

    /// <summary>Ties some places of a vector to places of that vector on other ranks.</summary>
    public virtual Halo Link(int size, int[] copies, int[] ranks, int[] sources) => new(this, copies);

    public double Sum(double value)
    {
        Reduce(new(ref value), sums: true);
        return value;
    }

    /// <summary>MPI does not say what the maximum with a NaN is, so across ranks a NaN counts as infinite.</summary>
    public double Max(double value)
    {
        value = Count > 1 && double.IsNaN(value) ? double.PositiveInfinity : value;
        Reduce(new(ref value), sums: false);
        return value;
    }

    public bool Any(bool holds) => Max(holds ? 1 : 0) > 0;

    public double Norm(ReadOnlySpan<double> values)
    {
        double own = values.IsEmpty ? 0 : TensorPrimitives.Norm(values);
        return Count == 1 ? own : Math.Sqrt(Sum(own * own));
    }

    public double Rms(ReadOnlySpan<double> values) => Norm(values) / Math.Sqrt(Math.Max(1, Sum(values.Length)));

    /// <summary>Returns the lowest rank's message, if any has one, so that all can throw it together.</summary>
    public string? First(string? message)
    {
        if (Count == 1 || !Any(message is not null))
        {
            return message;
        }

        return Encoding.UTF8.GetString(Gather(Encoding.UTF8.GetBytes(message ?? "")).First(bytes => bytes.Length > 0));
    }

    /// <summary>Returns every rank's items.</summary>
    public T[][] Gather<T>(T[] own)
        where T : unmanaged => Send<T>([.. Enumerable.Repeat(own, Count)]);

    /// <summary>
    /// Puts each question, which is <paramref name="width"/> items long, to a rank. That answers all of its questions
    /// at once, each with as many items.
    /// </summary>
    public TAnswer[] Ask<TQuestion, TAnswer>(
        int[] ranks,
        TQuestion[] questions,
        int width,
        Func<TQuestion[], TAnswer[]> answer
    )
        where TQuestion : unmanaged
        where TAnswer : unmanaged
    {
        ILookup<int, int> asked = Enumerable.Range(0, ranks.Length).ToLookup(i => ranks[i]);
        TQuestion[] QuestionsFor(int rank) =>
            [.. asked[rank].SelectMany(i => new ArraySegment<TQuestion>(questions, i * width, width))];
        TQuestion[][] received = Send<TQuestion>([.. Enumerable.Range(0, Count).Select(QuestionsFor)]);
        TAnswer[] all = answer([.. received.SelectMany(fromOne => fromOne)]);

        // Each asker gets the same share of the answers as it had of the questions.
        long total = Math.Max(1, received.Sum(fromOne => (long)fromOne.Length));
        var answers = new TAnswer[Count][];
        long start = 0;
        for (int rank = 0; rank < Count; rank++)
        {
            long end = start + received[rank].Length;
            answers[rank] = all[(int)(start * all.Length / total)..(int)(end * all.Length / total)];
            start = end;
        }

        TAnswer[][] replies = Send(answers);
        int length = ranks.Length == 0 ? 0 : replies.Sum(fromOne => fromOne.Length) / ranks.Length;
        var taken = new int[Count];
        return [.. ranks.SelectMany(rank => new ArraySegment<TAnswer>(replies[rank], length * taken[rank]++, length))];
    }

    public T[][] Send<T>(T[][] toEach)
        where T : unmanaged =>
        Array.ConvertAll(
            Exchange(Array.ConvertAll(toEach, items => MemoryMarshal.AsBytes(items.AsSpan()).ToArray())),
            bytes => MemoryMarshal.Cast<byte, T>(bytes).ToArray()
        );
}

/// <summary>These are the places of a vector that are copies of what other ranks own.</summary>
internal class Halo(Communicator communicator, int[] copies) : IDisposable
{
    public Communicator Communicator => communicator;

    public int[] Copies => copies;

    /// <summary>Fetches the copies from their owners.</summary>
    public virtual void Update(Span<double> vector) { }

    public virtual void Dispose() { }
}
