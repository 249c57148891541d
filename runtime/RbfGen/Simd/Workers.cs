using System.Runtime.ExceptionServices;

namespace RbfGen;

/// <summary>
/// These are the threads that RbfGen computes on. Work is cut into pieces that do not depend on their number, so
/// results do not either.
/// </summary>
public static class Workers
{
    [ThreadStatic]
    private static bool insideLoop;

    /// <summary>Gets the most threads that one call uses. It starts as the number of processors.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is below 1.</exception>
    public static int Count
    {
        get;
        set
        {
            if (!(value >= 1))
            {
                throw new InputOutOfRangeException(nameof(value), value, "Use at least one thread.");
            }

            field = value;
        }
    } = Environment.ProcessorCount;

    internal static void For(int count, Action<int> body, CancellationToken cancellation = default) =>
        For(count, () => 0, (i, _) => body(i), cancellation);

    /// <summary>Returns a function's value at every index.</summary>
    internal static T[] Map<T>(int count, Func<int, T> function, CancellationToken cancellation = default)
    {
        var values = new T[count];
        For(count, i => values[i] = function(i), cancellation);
        return values;
    }

    /// <summary>
    /// Runs every index once, giving each thread a state of its own. A loop inside a loop runs on its caller's thread.
    /// </summary>
    internal static void For<TState>(
        int count,
        Func<TState> start,
        Action<int, TState> body,
        CancellationToken cancellation = default
    )
    {
        int threads = insideLoop ? 1 : Math.Min(Count, count);
        int next = -1;
        (int Index, ExceptionDispatchInfo? Error) failure = (int.MaxValue, null);
        var gate = new Lock();

        void Work()
        {
            int index = -1;
            bool outer = insideLoop;
            insideLoop |= threads > 1;
            try
            {
                TState state = start();
                using var owner = state as IDisposable;
                while (failure.Error is null)
                {
                    index = Interlocked.Increment(ref next);
                    if (index >= count)
                    {
                        break;
                    }

                    cancellation.ThrowIfCancellationRequested();
                    body(index, state);
                }
            }
            catch (Exception exception)
            {
                // Every earlier index has been started and will end, so the error reported is the first in order.
                lock (gate)
                {
                    failure = index < failure.Index ? (index, ExceptionDispatchInfo.Capture(exception)) : failure;
                }
            }

            insideLoop = outer;
        }

        if (threads > 1)
        {
            Parallel.For(0, threads, _ => Work());
        }
        else if (count > 0)
        {
            Work();
        }

        failure.Error?.Throw();
    }

    /// <summary>Returns the number of pieces of <paramref name="size"/> that cover <paramref name="count"/>.</summary>
    internal static int ChunkCount(int count, int size) => (int)(((long)count + size - 1) / size);
}
