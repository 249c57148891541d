using System.Globalization;

namespace RbfGen;

/// <summary>
/// This is one rank's view of an MPI job. Every rank runs the same program, and makes the same calls in the same order:
/// to this class, and to Named, Solve, Evolve, Export and LargestError on what it returns.
/// </summary>
public sealed class Cluster
{
    private const int Failed = 2;

    /// <summary>
    /// Where all ranks fail alike, the first reports it, and ends the others while they wait this many milliseconds.
    /// </summary>
    private const int WaitForFirstRank = 1000;

    /// <summary>The launcher drops what it has not yet passed on, so it gets this many milliseconds.</summary>
    private const int WaitForLauncher = 200;

    private readonly MpiCommunicator communicator;

    private Cluster(MpiCommunicator communicator) => this.communicator = communicator;

    /// <summary>Gets the number of this process, from 0.</summary>
    public int Rank => communicator.Rank;

    /// <summary>Gets the number of processes.</summary>
    public int Count => communicator.Count;

    /// <summary>
    /// Starts PETSc and MPI, runs this rank's work, and ends them. An exception on any rank ends the whole job with its
    /// message and the status 2. The ranks of a machine share its processors, through <see cref="Workers.Count"/>.
    /// </summary>
    /// <param name="work">Returns this rank's exit status.</param>
    /// <param name="messages">Where an error is written, such as Console.Error.</param>
    /// <param name="options">PETSc's own options, word by word, such as the program's arguments.</param>
    /// <param name="folder">Where PETSc is installed; by default PETSC_DIR.</param>
    /// <returns>The highest status of any rank.</returns>
    public static int Run(Func<Cluster, int> work, TextWriter messages, string[]? options = null, string? folder = null)
    {
        PetscLibrary? library = null;
        MpiCommunicator? communicator = null;
        try
        {
            library = PetscLibrary.Start(folder, options ?? []);
            communicator = new(library);
            Workers.Count = ThreadsOfRank(communicator);
            int status = (int)communicator.Max(work(new(communicator)));
            library.End();
            return status;
        }
        catch (Exception failure) when (Abort(failure, library, communicator, messages))
        {
            return Failed;
        }
    }

    /// <summary>
    /// This rank's share of the nodes that <see cref="NodeGenerator.Tiles"/> gives. They are the same on any number of
    /// ranks.
    /// </summary>
    public NodeSet Fill(Domain domain, double spacing, NodeOptions? options = null) =>
        Fill(domain, Spacing.Of(spacing), options);

    /// <summary>Does the same, with a spacing that is a function of position.</summary>
    public NodeSet Fill(Domain domain, Func<Point, double> spacing, NodeOptions? options = null) =>
        Fill(domain, Spacing.Of(spacing), options);

    /// <summary>
    /// This rank's share of the nodes in some tables, each as <see cref="NodeSet.Read"/> takes it. Every rank names all
    /// the files, and reads only some.
    /// </summary>
    public NodeSet ReadNodes(params string[] paths) =>
        NodeShare.Spread(
            communicator,
            [
                .. paths
                    .Index()
                    .Where(file => file.Index % Count == Rank)
                    .Select(file => (file.Index, NodeSet.Read(file.Item))),
            ]
        );

    /// <summary>This rank's share of the nodes that the ranks bring, in any number of sets each.</summary>
    public NodeSet Spread(params NodeSet[] sets)
    {
        int first = communicator.Gather([sets.Length]).Take(Rank).Sum(count => count[0]);
        return NodeShare.Spread(communicator, [.. sets.Select((nodes, i) => (first + i, nodes))]);
    }

    /// <summary>
    /// Returns a solution on shared nodes, or an operator applied to it, at this rank's targets. They may lie anywhere,
    /// and there may be none.
    /// </summary>
    public double[] Evaluate(Solution solution, PointSet targets, Op? op = null)
    {
        if (solution.Nodes.Share is not { } share || share.Communicator != communicator)
        {
            throw new InputException(
                "This solution is not spread over the ranks. Call its own Evaluate.",
                nameof(solution)
            );
        }

        return share.Boxes.AtOwners(targets, own => solution.Evaluate(own, op));
    }

    /// <summary>
    /// Returns the partition of unity of all the ranks' data, as one process would fit it. Each rank brings any part of
    /// the data, and keeps the patches of one box. The arguments are those of <see cref="Interpolant"/>'s Fit.
    /// </summary>
    public ClusterFit Fit(
        PointSet points,
        double[] values,
        IKernel? kernel = null,
        int? degree = null,
        double smoothing = 0,
        int? neighbors = null,
        CancellationToken cancellation = default
    ) => ClusterFit.Of(communicator, points, values, neighbors, (own, known, bounds) => Interpolant.Fit(
                own,
                known,
                kernel,
                degree,
                smoothing,
                neighbors,
                new()
                {
                    Method = FitMethod.PartitionOfUnity,
                    Bounds = bounds,
                    Cancellation = cancellation,
                }
            ));

    /// <summary>Returns the sum of every rank's number.</summary>
    public double Sum(double value) => communicator.Sum(value);

    /// <summary>Returns the largest of every rank's number; infinite if one is NaN.</summary>
    public double Max(double value) => communicator.Max(double.IsNaN(value) ? double.PositiveInfinity : value);

    /// <summary>
    /// .NET counts only the processors that a process may run on. So those are shared among the ranks that have the
    /// very same ones: all of a machine's if the launcher has not bound them, and just one if it has bound each to its
    /// own.
    /// </summary>
    private static int ThreadsOfRank(MpiCommunicator communicator)
    {
        string? allowed = OperatingSystem.IsLinux()
            ? File.ReadLines("/proc/self/status")
                .FirstOrDefault(line => line.StartsWith("Cpus_allowed:", StringComparison.Ordinal))
            : null;
        string processors = $"{Environment.MachineName} {allowed}";
        int sharers = communicator.Gather(processors.ToCharArray()).Count(other => processors.SequenceEqual(other));
        bool isGranted =
            int.TryParse(
                Environment.GetEnvironmentVariable("SLURM_CPUS_PER_TASK"),
                CultureInfo.InvariantCulture,
                out int granted
            )
            && granted > 0;
        return isGranted ? granted : Math.Max(1, Workers.Count / sharers);
    }

    /// <summary>
    /// Reports a failure, and ends the job. It runs as an exception filter: freeing PETSc's objects waits for all
    /// ranks, so the job must end before the stack unwinds.
    /// </summary>
    private static bool Abort(
        Exception failure,
        PetscLibrary? library,
        MpiCommunicator? communicator,
        TextWriter messages
    )
    {
        if (communicator?.Rank > 0)
        {
            Thread.Sleep(WaitForFirstRank);
        }

        bool isExpected = InputException.IsCurable(failure) || failure is OperationCanceledException;
        string where = communicator?.Count > 1 ? $" on rank {communicator.Rank}" : "";
        messages.WriteLine($"error{where}: {(isExpected ? failure.Message : failure)}");
        messages.Flush();
        if (communicator?.Count > 1)
        {
            Thread.Sleep(WaitForLauncher);
            _ = Native.MPI_Abort(library!.Mpi.World, Failed);
        }

        return true;
    }

    private NodeSet Fill(Domain domain, Spacing spacing, NodeOptions? options)
    {
        if (
            domain.Curved is not null
            || domain.Skin is not null
            || options is { Generator: > NodeGenerator.Tiles } or { Ghosts: true }
        )
        {
            throw new InputException(
                "Ranks fill a solid domain in tiles. "
                    + "Leave out the generator and the ghosts, and solve on the sphere in one process."
            );
        }

        return new Tiling(domain, spacing, (options ?? new()) with { Generator = NodeGenerator.Tiles }).Fill(
            communicator
        );
    }
}
