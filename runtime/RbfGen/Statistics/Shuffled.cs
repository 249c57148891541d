namespace RbfGen;

/// <summary>This class puts indices in a random order that a seed fixes.</summary>
internal static class Shuffled
{
    public static int[] Indices(int count, int seed)
    {
        int[] order = [.. Enumerable.Range(0, count)];
        new Random(seed).Shuffle(order);
        return order;
    }
}
