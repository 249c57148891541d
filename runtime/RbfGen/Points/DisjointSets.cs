namespace RbfGen;

/// <summary>These are sets of indices that can be joined. Each is known by its lowest member.</summary>
internal sealed class DisjointSets(int count)
{
    private readonly int[] parents = [.. Enumerable.Range(0, count)];

    public int Root(int member)
    {
        while (parents[member] != member)
        {
            parents[member] = parents[parents[member]];
            member = parents[member];
        }

        return member;
    }

    public void Join(int a, int b)
    {
        int first = Root(a);
        int second = Root(b);
        parents[Math.Max(first, second)] = Math.Min(first, second);
    }

    /// <summary>Returns the set of each index.</summary>
    public int[] Roots() => [.. Enumerable.Range(0, count).Select(Root)];
}
