"""Screened Poisson reconstruction by Open3D, and morphing by SciPy, on the data of SurfaceWorkloads.cs."""
import numpy as np
from scipy.interpolate import RBFInterpolator

from common import FIRST_TARGET, THREADS, halton, measure, miss

TUBE = 0.4


def noisy_torus(count):
    around, across, noise = halton(count, 3).T
    tube = TUBE + 0.004 * (noise - 0.5)
    ring = 1 + tube * np.cos(2 * np.pi * across)
    angle = 2 * np.pi * around
    return np.column_stack([ring * np.cos(angle), ring * np.sin(angle), tube * np.sin(2 * np.pi * across)])


def off_torus(vertices):
    x, y, z = vertices.T
    return np.abs(np.hypot(np.hypot(x, y) - 1, z) - TUBE).max()


def scans():
    import open3d

    def with_normals(points):
        cloud = open3d.geometry.PointCloud(open3d.utility.Vector3dVector(points))
        cloud.estimate_normals()
        cloud.orient_normals_consistent_tangent_plane(10)
        return cloud

    def poisson(cloud):
        mesh, _ = open3d.geometry.TriangleMesh.create_from_point_cloud_poisson(cloud, n_threads=THREADS)
        return np.asarray(mesh.vertices)

    for count in (100_000, 1_000_000):
        points = noisy_torus(count)
        clouds = []

        def whole():
            clouds.append(with_normals(points))
            return poisson(clouds[-1])

        measure(f"{count}", "Open3D", whole, off_torus, runs=1)
        measure(f"{count}", "its Poisson step alone", lambda: poisson(clouds[-1]), off_torus, runs=1)


def morphing():
    def move(points):
        return 0.1 * np.sin(3 * np.roll(points, -1, axis=1))

    handles, vertices = halton(2000, 3), halton(1_000_000, 3, FIRST_TARGET)
    error = miss(move(vertices)[:, 0])
    measure("2000 handles", "SciPy", lambda: RBFInterpolator(handles, move(handles))(vertices)[:, 0], error, runs=1)
