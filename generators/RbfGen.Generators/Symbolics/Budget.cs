using System.Runtime.ExceptionServices;

namespace RbfGen.Generators.Symbolics;

/// <summary>
/// This class bounds the symbolic work on one declaration. It counts steps, not time, so every machine draws the same
/// line.
/// </summary>
internal static class Budget
{
    private const long MaxSteps = 6_000_000;
    private const int StackBytes = 64 << 20;

    [ThreadStatic]
    private static long? remaining;

    [ThreadStatic]
    private static CancellationToken token;

    /// <summary>
    /// Runs the work with a fresh budget, on a stack that is deep enough for the deepest formula allowed.
    /// </summary>
    public static T Run<T>(Func<T> work, CancellationToken cancellation)
    {
        T result = default!;
        ExceptionDispatchInfo? failure = null;
        var thread = new Thread(
            () =>
            {
                remaining = MaxSteps;
                token = cancellation;
                try
                {
                    result = work();
                }
                catch (Exception exception)
                {
                    failure = ExceptionDispatchInfo.Capture(exception);
                }
            },
            StackBytes
        );
        thread.Start();
        thread.Join();
        failure?.Throw();
        return result;
    }

    public static void Spend(int steps)
    {
        token.ThrowIfCancellationRequested();
        remaining -= steps;
        if (remaining < 0)
        {
            throw new FormulaException(Fault.TooCostly, "its derivatives grow too large");
        }
    }
}
