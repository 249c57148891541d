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

    /// <summary>Starts a fresh budget, for work whose failure does not fail the declaration.</summary>
    public static void Renew() => remaining = MaxSteps;

    /// <summary>
    /// Does optional work on a budget of its own. A fault of the formula, or too many steps, gives false.
    /// </summary>
    public static bool Tries(int steps, Func<bool> work)
    {
        long? before = remaining;
        remaining = steps;
        try
        {
            return work();
        }
        catch (FormulaException)
        {
            return false;
        }
        finally
        {
            remaining = before;
        }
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
