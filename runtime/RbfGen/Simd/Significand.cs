namespace RbfGen;

/// <summary>These are the numbers of significant bits by which generic code tells the precisions apart.</summary>
internal static class Significand
{
    public const int SingleBits = 24;
    public const int DoubleBits = 53;
}
