diorama_tests(image diorama_image)
