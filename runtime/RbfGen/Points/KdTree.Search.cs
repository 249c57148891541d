using System.Numerics;

namespace RbfGen;

public sealed partial class KdTree
{
    internal Search NewSearch() => Simd.Run(new SearchFactory(this));

    /// <summary>
    /// This is one thread's queries. Results are places in <see cref="Sorted"/>, and last until the next query.
    /// </summary>
    internal abstract class Search
    {
        /// <summary>Gets the squared distance of the farthest point that <see cref="Nearest"/> found.</summary>
        public double Farthest { get; protected set; } = double.PositiveInfinity;

        public abstract ReadOnlySpan<int> Nearest(Point query, int count);

        public abstract ReadOnlySpan<int> Within(Point query, double radius);
    }

    private sealed class SearchFactory(KdTree tree) : IVectorised<Real64, Search>
    {
        public Search Run<V>()
            where V : unmanaged, ILanes<V> => new VectorSearch<V>(tree);
    }

    /// <summary>
    /// This class gathers the points inside a bound, a vector at a time, and then ranks them by counting, which needs
    /// no branches. The bound is guessed from the query before; a wrong guess costs time and changes nothing.
    /// </summary>
    private sealed unsafe class VectorSearch<V>(KdTree tree) : Search
        where V : unmanaged, ILanes<V>
    {
        private const int MostRankedByCounting = 400;
        private readonly double[] query = new double[tree.Points.Dimension];
        private double[] distances = [],
            rankedDistances = [];
        private int[] places = [],
            rankedPlaces = [];
        private double bound;
        private int found,
            wanted;

        [MethodImpl(Jit.Hot)]
        public override ReadOnlySpan<int> Nearest(Point point, int count)
        {
            wanted = count;
            Reserve(3 * count + 3 * LeafSize);
            double guess = count == 1 ? double.PositiveInfinity : Farthest * (1.15 + 4.0 / count);
            for (int attempt = 0; Gather(point, guess) < count && guess < double.PositiveInfinity; attempt++)
            {
                guess = attempt < 2 ? 2 * guess : double.PositiveInfinity;
            }

            if (found < count)
            {
                throw new InputException(
                    "The points are so far apart that their squared distances overflow. Scale the coordinates."
                );
            }

            if (found > 1)
            {
                Rank();
            }

            Farthest = distances[count - 1];
            return places.AsSpan(0, count);
        }

        public override ReadOnlySpan<int> Within(Point point, double radius)
        {
            wanted = 0;
            Reserve(4 * LeafSize);
            int count = tree.Points.Count == 0 ? 0 : Gather(point, Math.BitIncrement(radius * radius));
            return places.AsSpan(0, count);
        }

        [MethodImpl(Jit.Inline)]
        private int Gather(Point point, double squaredRadius)
        {
            for (int axis = 0; axis < query.Length; axis++)
            {
                query[axis] = point[axis];
            }

            bound = squaredRadius;
            found = 0;
            fixed (
                double* q = query,
                    boxes = tree.boxes,
                    data = tree.Sorted.Data
            )
            {
                Visit(q, boxes, data, 1, 0, tree.Leaves);
            }

            return found;
        }

        [MethodImpl(Jit.Hot)]
        private void Visit(double* q, double* boxes, double* data, int node, int from, int to)
        {
            int dimension = query.Length;
            while (to - from > 1)
            {
                double* box = boxes + 4L * node * dimension;
                double left = 0,
                    right = 0;
                for (int axis = 0; axis < dimension; axis++)
                {
                    double x = q[axis];
                    double a = x - double.MaxNative(box[axis], double.MinNative(x, box[dimension + axis]));
                    double b =
                        x - double.MaxNative(box[2 * dimension + axis], double.MinNative(x, box[3 * dimension + axis]));
                    left = double.MultiplyAddEstimate(a, a, left);
                    right = double.MultiplyAddEstimate(b, b, right);
                }

                int middle = Middle(from, to);
                bool leftFirst = left <= right;
                if (double.MaxNative(left, right) < bound)
                {
                    Visit(
                        q,
                        boxes,
                        data,
                        leftFirst ? 2 * node : 2 * node + 1,
                        leftFirst ? from : middle,
                        leftFirst ? middle : to
                    );
                    leftFirst = !leftFirst;
                }

                if (!((leftFirst ? left : right) < bound))
                {
                    return;
                }

                (node, from, to) = leftFirst ? (2 * node, from, middle) : (2 * node + 1, middle, to);
            }

            Scan(q, data, from * LeafSize);
        }

        [MethodImpl(Jit.Hot)]
        private void Scan(double* q, double* data, int start)
        {
            double* squares = stackalloc double[LeafSize];
            int count = Math.Min(LeafSize, tree.Points.Count - start);
            int dimension = query.Length;
            nint stride = tree.Sorted.Stride;
            ulong inside = 0;
            V limit = bound;
            for (int i = 0; i < count; i += V.Count)
            {
                V s = 0;
                for (int axis = 0; axis < dimension; axis++)
                {
                    V offset = V.Broadcast(q + axis) - V.Load(data + axis * stride + start + i);
                    s = V.Fma(offset, offset, s);
                }

                V.Store(squares + i, s);
                inside |= (ulong)V.Less(s, limit) << i;
            }

            int next = found;
            double[] toDistances = distances;
            int[] toPlaces = places;
            for (inside &= (1UL << count) - 1; inside != 0; inside &= inside - 1, next++)
            {
                int i = BitOperations.TrailingZeroCount(inside);
                toDistances[next] = squares[i];
                toPlaces[next] = start + i;
                if (wanted == 1)
                {
                    // The single nearest needs no ranking: the best so far stays in front.
                    bool better =
                        next == 0
                        || squares[i] < toDistances[0]
                        || (squares[i] == toDistances[0] && tree.Order[start + i] < tree.Order[toPlaces[0]]);
                    (toDistances[0], toPlaces[0]) = better ? (squares[i], start + i) : (toDistances[0], toPlaces[0]);
                    next = 0;
                    bound = Math.BitIncrement(toDistances[0]);
                }
            }

            found = next;
            if (wanted == 0)
            {
                Reserve(found + 2 * LeafSize);
            }
            else if (found >= 3 * wanted + LeafSize || (found >= wanted && double.IsInfinity(bound)))
            {
                Rank();
                found = wanted;
                bound = Math.BitIncrement(distances[wanted - 1]);
            }
        }

        /// <summary>Sorts what was found by distance, and equal distances by index.</summary>
        [MethodImpl(Jit.Hot)]
        private void Rank()
        {
            int count = found;
            if (count > MostRankedByCounting)
            {
                Array.Sort(distances, places, 0, count);
            }
            else
            {
                CountRanks(count);
            }

            int[] order = tree.Order;
            for (int i = 1; i < count; i++)
            {
                for (
                    int j = i;
                    j > 0 && distances[j] == distances[j - 1] && order[places[j]] < order[places[j - 1]];
                    j--
                )
                {
                    (places[j], places[j - 1]) = (places[j - 1], places[j]);
                }
            }
        }

        [MethodImpl(Jit.Inline)]
        private void CountRanks(int count)
        {
            distances.AsSpan(count, V.Count).Fill(double.PositiveInfinity);
            rankedPlaces.AsSpan(0, count).Fill(-1);
            fixed (double* d = distances)
            {
                for (int i = 0; i < count; i++)
                {
                    V own = V.Broadcast(d + i);
                    int rank = 0;
                    for (int j = 0; j < count; j += V.Count)
                    {
                        rank += BitOperations.PopCount(V.Less(V.Load(d + j), own));
                    }

                    while (rankedPlaces[rank] >= 0)
                    {
                        rank++;
                    }

                    rankedDistances[rank] = d[i];
                    rankedPlaces[rank] = places[i];
                }
            }

            (distances, rankedDistances, places, rankedPlaces) = (rankedDistances, distances, rankedPlaces, places);
        }

        private void Reserve(int capacity)
        {
            if (capacity > distances.Length)
            {
                Array.Resize(ref distances, 2 * capacity);
                Array.Resize(ref places, 2 * capacity);
                rankedDistances = new double[2 * capacity];
                rankedPlaces = new int[2 * capacity];
            }
        }
    }
}
