using System.Diagnostics;

namespace RbfGen;

/// <summary>
/// This class sizes launches by the time of the last one. A display's watchdog ends a launch after two seconds, and
/// cancellation must wait for it.
/// </summary>
internal sealed class Pace
{
    private const double Seconds = 0.05;

    /// <summary>The weakest GPU does this many pairs of a long kernel well within the watchdog's time.</summary>
    private const double FirstPairs = 1 << 22;

    /// <summary>
    /// A short launch is mostly overhead and tells little, so the next is at most this many times as large.
    /// </summary>
    private const double Growth = 8;

    private double pairs = FirstPairs;

    /// <summary>
    /// Launches as many units of work as are due, from one to <paramref name="most"/>, and returns that number.
    /// </summary>
    public int Launch(int most, double pairsOfUnit, Action<int> launch)
    {
        int units = (int)Math.Clamp(pairs / pairsOfUnit, 1, most);
        long start = Stopwatch.GetTimestamp();
        launch(units);
        double rate = units * pairsOfUnit / Stopwatch.GetElapsedTime(start).TotalSeconds;
        pairs = Math.Min(Seconds * rate, Growth * Math.Max(units * pairsOfUnit, pairs / Growth));
        return units;
    }
}
