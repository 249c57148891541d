namespace RbfGen;

/// <summary>
/// This class gives a cloud's normals their signs. A front spreads from point to point, and always takes the one on
/// which its settled neighbours agree most. A neighbour's vote mirrors its normal in the plane halfway between the two
/// (Xie and others, "Piecewise C1 continuous surface reconstruction of noisy point clouds via local implicit quadric
/// regression", 2003), which is right both along a sheet and across a thin wall.
/// </summary>
internal sealed class Orientation
{
    private const int Neighbours = 10;

    /// <summary>
    /// This is added to a vote for the signs that the user gave, so that only a clear one overturns them.
    /// </summary>
    private const double Benefit = 0.3;

    /// <summary>
    /// A piece faces as the user's normals do if this share of them agree. Otherwise it faces outwards.
    /// </summary>
    private const double Unanimous = 0.85;

    /// <summary>A normal that is not sure has this share of a vote.</summary>
    private const double Doubt = 0.3;

    private readonly Cloud cloud;
    private readonly Vec[] given,
        normals;
    private readonly bool[] isSure;
    private readonly double noise;
    private readonly List<int>[] links;

    /// <summary>The area that each point stands for.</summary>
    private readonly double[] areas;

    /// <param name="cloud">The points.</param>
    /// <param name="given">The user's normals, or zero.</param>
    /// <param name="normals">The same, with the others filled in. Their signs are changed.</param>
    /// <param name="isSure">Whether each normal's direction is sure.</param>
    /// <param name="noise">The points' standard deviation from the surface.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public Orientation(
        Cloud cloud,
        Vec[] given,
        Vec[] normals,
        bool[] isSure,
        double noise,
        CancellationToken cancellation
    )
    {
        this.cloud = cloud;
        this.given = given;
        this.normals = normals;
        this.isSure = isSure;
        this.noise = noise;
        areas = cloud.Map((i, search) => Math.Pow(cloud.SpacingAt(i, search), 2), cancellation);
        int[][] nearest = cloud.Map((i, search) => cloud.Around(i, Neighbours, search), cancellation);
        links = Array.ConvertAll(nearest, own => own.ToList());
        foreach ((int point, int[] own) in nearest.Index())
        {
            foreach (int other in own.Where(other => !nearest[other].Contains(point)))
            {
                links[other].Add(point);
            }
        }
    }

    public void Run(CancellationToken cancellation)
    {
        var votes = new double[cloud.Count];
        var isSettled = new bool[cloud.Count];
        List<int[]> pieces = [];
        foreach (int seed in Enumerable.Range(0, cloud.Count).OrderBy(point => !isSure[point]))
        {
            if (!isSettled[seed])
            {
                cancellation.ThrowIfCancellationRequested();
                pieces.Add(Spread(seed, votes, isSettled));
            }
        }

        // Only a larger piece can enclose another.
        List<int[]> done = [];
        foreach (int[] piece in pieces.OrderByDescending(piece => piece.Sum(point => areas[point])))
        {
            if (ShouldTurn(piece, done))
            {
                Array.ForEach(piece, point => normals[point] *= -1);
            }

            done.Add(piece);
        }
    }

    /// <summary>Makes the signs agree in the piece that holds a point, and returns that piece.</summary>
    private int[] Spread(int seed, double[] votes, bool[] isSettled)
    {
        List<int> piece = [];
        var front = new PriorityQueue<int, double>([(seed, 0.0)]);
        while (front.TryDequeue(out int point, out double priority))
        {
            if (isSettled[point] || priority != -Math.Abs(votes[point]))
            {
                continue;
            }

            isSettled[point] = true;
            piece.Add(point);
            double sign = votes[point] < 0 ? -1 : 1;
            foreach (int other in links[point].Where(other => !isSettled[other]))
            {
                votes[other] += sign * Vote(point, other);
                front.Enqueue(other, -Math.Abs(votes[other]));
            }

            normals[point] *= sign;
        }

        return [.. piece];
    }

    /// <summary>Returns how strongly two normals should keep their relative sign, or if negative change it.</summary>
    private double Vote(int a, int b)
    {
        Vec offset = cloud.Points[b] - cloud.Points[a];
        Vec along = offset.UnitOrZero;
        Vec mirrored = normals[a] - along * (2 * Vec.Dot(normals[a], along));
        double agreement = Math.Pow(Vec.Dot(mirrored, normals[b]), 3);
        if (given[a] != default && given[b] != default)
        {
            bool isWall =
                ThinWalls.Between(cloud.Points[a], normals[a], cloud.Points[b], normals[b], noise) is not null;
            agreement = isWall ? 1 : agreement + Benefit;
        }

        // A steep link may join two sheets at a slant, where the mirror fails, and a long one says less.
        double steepness = Math.Max(Math.Abs(Vec.Dot(normals[a], along)), Math.Abs(Vec.Dot(normals[b], along)));
        double flatness = Math.Max(Doubt * Doubt, Math.Pow(1 - steepness, 3));
        double nearness = areas[a] / (areas[a] + Vec.Dot(offset, offset));
        return agreement * flatness * nearness * (isSure[a] ? 1 : Doubt) * (isSure[b] ? 1 : Doubt);
    }

    private bool ShouldTurn(int[] piece, List<int[]> larger)
    {
        int[] signs = [.. piece.Select(point => Math.Sign(Vec.Dot(normals[point], given[point])))];
        if (Math.Abs(signs.Sum()) > (2 * Unanimous - 1) * signs.Sum(Math.Abs))
        {
            return signs.Sum() < 0;
        }

        // Outward normals give a positive volume, by the divergence theorem. A piece within a solid bounds a cavity.
        Vec middle = Vec.Mean(Array.ConvertAll(piece, point => cloud.Points[point]));
        double volume = piece.Sum(point => areas[point] * Vec.Dot(normals[point], cloud.Points[point] - middle));
        bool isCavity = larger.Sum(other => Winding(other, cloud.Points[piece[0]])) > 0.5;
        return volume < 0 != isCavity;
    }

    /// <summary>
    /// Returns the solid angle of a piece from a point, as a share of the whole: 1 inside, and 0 outside.
    /// </summary>
    private double Winding(int[] piece, Vec x) =>
        piece.Sum(point =>
        {
            Vec offset = cloud.Points[point] - x;
            return areas[point] * Vec.Dot(normals[point], offset) / Math.Pow(offset.Length, 3);
        }) / (4 * Math.PI);
}
