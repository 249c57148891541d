using static RbfGen.PetscLibrary;

namespace RbfGen;

/// <summary>These are the ranks of MPI_COMM_WORLD.</summary>
internal sealed unsafe class MpiCommunicator : Communicator
{
    private readonly MpiHandles mpi;

    public MpiCommunicator(PetscLibrary library)
    {
        mpi = library.Mpi;
        Check(Native.MPI_Comm_rank(mpi.World, out int rank));
        Check(Native.MPI_Comm_size(mpi.World, out int count));
        Rank = rank;
        Count = count;
    }

    public override int Rank { get; }

    public override int Count { get; }

    public override LinearSolver Solver => Petsc.Solver();

    public override void Reduce(Span<double> values, bool sums)
    {
        fixed (
            double* from = values.ToArray(),
                to = values
        )
        {
            Check(Native.MPI_Allreduce(from, to, values.Length, mpi.Double, sums ? mpi.Sum : mpi.Max, mpi.World));
        }
    }

    public override byte[][] Exchange(byte[][] toEach)
    {
        int[] counts = Array.ConvertAll(toEach, bytes => bytes.Length);
        var incoming = new int[Count];
        Check(Native.MPI_Alltoall(counts, 1, mpi.Int, incoming, 1, mpi.Int, mpi.World));
        int[] starts = Starts(counts);
        int[] places = Starts(incoming);
        var sent = new byte[starts[^1] + 1];
        var received = new byte[places[^1] + 1];
        foreach ((byte[] bytes, int start) in toEach.Zip(starts))
        {
            bytes.CopyTo(sent, start);
        }

        Check(Native.MPI_Alltoallv(sent, counts, starts, mpi.Byte, received, incoming, places, mpi.Byte, mpi.World));
        return [.. incoming.Select((_, rank) => received[places[rank]..places[rank + 1]])];
    }

    public override Halo Link(int size, int[] copies, int[] ranks, int[] sources) =>
        new StarForest(this, size, copies, [.. ranks.SelectMany((rank, i) => new[] { rank, sources[i] })]);

    private static int[] Starts(int[] counts)
    {
        if (counts.Sum(count => (long)count) >= Array.MaxLength)
        {
            throw new InsufficientMemoryException(
                "A rank would exchange more than 2 GB at once. Use more ranks, or share the input among them."
            );
        }

        int total = 0;
        return [0, .. counts.Select(count => total += count)];
    }

    /// <summary>This is a PetscSF, which talks only to the ranks that it needs.</summary>
    private sealed class StarForest : Halo
    {
        private const int CopiesValues = 0;
        private readonly MpiHandles mpi;
        private nint forest;

        public StarForest(MpiCommunicator communicator, int size, int[] copies, int[] remotes)
            : base(communicator, copies)
        {
            mpi = communicator.mpi;
            Check(Native.PetscSFCreate(mpi.World, out forest));
            Check(Native.PetscSFSetGraph(forest, size, copies.Length, 0, CopiesValues, remotes, CopiesValues));
        }

        public override void Update(Span<double> vector)
        {
            fixed (
                double* roots = vector,
                    leaves = new double[Copies.Length + 1]
            )
            {
                Check(Native.PetscSFBcastBegin(forest, mpi.Double, roots, leaves, mpi.Replace));
                Check(Native.PetscSFBcastEnd(forest, mpi.Double, roots, leaves, mpi.Replace));
                for (int i = 0; i < Copies.Length; i++)
                {
                    vector[Copies[i]] = leaves[i];
                }
            }
        }

        public override void Dispose()
        {
            Check(Native.PetscSFDestroy(ref forest));
            base.Dispose();
        }
    }
}
